import { counted, formatCount } from "../format/numbers";
import { guessOf, type LabelCounts, type Review } from "./shares";

const FEW_REVIEWS = 30;
/** Each test warns of a fair sample about once in a thousand times. These are its quantiles. */
const NORMAL_LIMIT = 3.5;
const KOLMOGOROV_LIMIT = 1.95;
/** People agree with each other less often than this. */
const SUSPECT_AGREEMENT = 0.97;

/** Some measure of the reviews, and of the posts or an even sample of them. */
export interface Measured {
  posts: readonly number[];
  reviews: readonly number[];
}

export interface ReviewEvidence {
  counts: LabelCounts;
  reviews: readonly Review[];
  /** Dates. */
  period?: Measured;
  confidence?: Measured;
}

/** Sentences that say why these reviews cannot be a random sample of these posts, or cannot be relied on. */
export function reviewWarnings({ counts, reviews, period, confidence }: ReviewEvidence): string[] {
  if (reviews.length === 0) return [];
  const strangers = reviews.filter(({ copies }) => copies === 0).length;
  const agreed = reviews.filter((review) => guessOf(review) === review.truth).length;
  const isEnough = reviews.length >= FEW_REVIEWS;
  const signs = [
    strangers > reviews.length / 10 && `${formatCount(strangers)} of them are not among the posts`,
    isBalanced(reviews) && "every label has the same number of them",
    hasOtherLabels(counts, reviews) && "the model's labels for them have other shares than for the posts",
    isEnough && agreed === 0 && "the model gets every one of them wrong",
    differs(confidence) && "the model's confidence in them is unlike its confidence in the posts",
    differs(period) && "they are not spread over time as the posts are",
  ].filter(Boolean);
  return [
    signs.length > 0 &&
      `The reviews do not look like a random sample of these posts: ${signs.join("; ")}. ` +
        "The corrected shares may be wrong. `undertone label FILE` draws at random.",
    isEnough &&
      agreed >= SUSPECT_AGREEMENT * reviews.length &&
      "The model agrees with nearly every review. If it was trained on them, they cannot show its errors: " +
        "review other posts, or adapt a model with `train --from`, which allows for this.",
    !isEnough && `With only ${counted(reviews.length, "review")}, the intervals are wide. 300 give about ±5 points.`,
  ].filter((warning) => warning !== false);
}

/** Two classes are equal by chance too often to tell. */
function isBalanced(reviews: readonly Review[]): boolean {
  const truths = [...new Set(reviews.map(({ truth }) => truth))];
  const isEven = truths.every(
    (name) => reviews.filter(({ truth }) => truth === name).length * truths.length === reviews.length,
  );
  return isEven && truths.length > 2 && reviews.length >= 2 * FEW_REVIEWS;
}

function hasOtherLabels(counts: LabelCounts, reviews: readonly Review[]): boolean {
  const total = Object.values(counts).reduce((sum, count) => sum + count, 0);
  // A text with many copies is reviewed only once.
  const copiesOf = (some: readonly Review[]): number =>
    some.reduce((sum, { copies = 1 }) => sum + Math.max(copies - 1, 0), 0);
  return Object.entries(counts).some(([name, count]) => {
    const own = reviews.filter((review) => guessOf(review) === name);
    const share = (count - copiesOf(own)) / (total - copiesOf(reviews));
    const gap = Math.abs(own.length - share * reviews.length) - 1;
    return gap > NORMAL_LIMIT * Math.sqrt(share * (1 - share) * reviews.length);
  });
}

/** The two-sample test of Kolmogorov and Smirnov. */
function differs(measured?: Measured): boolean {
  if (measured === undefined) return false;
  const [posts, reviews] = [measured.posts, measured.reviews].map((values) => Float64Array.from(values).sort());
  let [post, review, largestGap] = [0, 0, 0];
  while (post < posts.length && review < reviews.length) {
    const value = Math.min(posts[post], reviews[review]);
    if (Number.isNaN(value)) break;
    while (posts[post] === value) post++;
    while (reviews[review] === value) review++;
    largestGap = Math.max(largestGap, Math.abs(post / posts.length - review / reviews.length));
  }
  return largestGap > KOLMOGOROV_LIMIT * Math.sqrt(1 / posts.length + 1 / reviews.length);
}
