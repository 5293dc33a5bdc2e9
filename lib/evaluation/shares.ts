import { wilsonInterval } from "./wilson";

/** A post that was drawn at random and labelled by a person. */
export interface Review {
  /** The model's label, as it was counted. */
  label: string;
  truth: string;
  /** If the model learned from this post, the label of a fit that left it out. */
  heldOut?: string;
  /** How many of the counted posts have this text. The default is 1. */
  copies?: number;
}

/** A share and its 95% interval, from 0 to 1. */
export interface Share {
  estimate: number;
  low: number;
  high: number;
}

/** Posts by the model's label. */
export type LabelCounts = Readonly<Record<string, number>>;

/** Before a part's own reviews are seen, the model's errors elsewhere count for as much as this many of them. */
const LIKENESS = 15;
const FEW_REVIEWS = 10;
/** A label that nobody has reviewed is taken at its word. This many imagined reviews say so. */
const TRUST = 0.25;

/** What the reviews of one of the model's labels say that it means. The arrays are by true label. */
interface Meaning {
  reviews: number;
  shares: number[];
  variances: number[];
}

/**
 * True shares from a model's counts and a random sample of reviews: prediction-powered inference (Angelopoulos and others,
 * 2023), in which the prediction for a post is what reviewers made of the other posts with its label. A part also has a
 * correction of its own, which counts for more the more reviews it has (Fay and Herriot, 1979).
 */
export class ShareEstimator {
  private readonly labels: string[];
  private readonly meanings: Meaning[];
  /** By true label: its share of all posts, and the part of its variance that the model's labels explain. */
  private readonly whole: { share: number; explained: number }[];

  constructor(
    private readonly counts: LabelCounts,
    private readonly reviews: readonly Review[],
  ) {
    const named = reviews.flatMap((review) => [guessOf(review), review.label, review.truth]);
    this.labels = [...new Set([...Object.keys(counts), ...named])].sort();
    this.meanings = this.labels.map((label) => this.meaningOf(label));
    const weights = normalised(this.labels.map((label) => countOf(counts, label)));
    this.whole = this.labels.map((_, truth) => {
      const share = this.meanOver(weights, ({ shares }) => shares[truth]);
      const between = this.meanOver(weights, ({ shares }) => (shares[truth] - share) ** 2);
      return { share, explained: between / (between + this.meanOver(weights, ({ variances }) => variances[truth])) };
    });
  }

  ofAll(): Record<string, Share> {
    return this.ofPart(this.counts, this.reviews);
  }

  /** `counts` and `reviews` are those of a watch, a day or any other part of the posts. */
  ofPart(counts: LabelCounts, reviews: readonly Review[]): Record<string, Share> {
    const { labels } = this;
    const copiesOf = (isCounted: (review: Review) => boolean): number =>
      sum(reviews.map((review) => (isCounted(review) ? (review.copies ?? 1) : 0)));
    // Reviewed posts are known. Only the shares of the others are estimated.
    const unknown = labels.map((name) => Math.max(countOf(counts, name) - copiesOf(({ label }) => label === name), 0));
    const known = labels.map((name) => copiesOf(({ truth }) => truth === name));
    const [unknownCount, total] = [sum(unknown), sum(unknown) + sum(known)];
    if (total === 0) return Object.fromEntries(labels.map((label) => [label, { estimate: 0, low: 0, high: 1 }]));
    const weights = normalised(unknown);
    const fits = labels.map((_, truth) => this.fit(truth, weights, unknownCount, reviews));
    const shares = normalised(fits.map(({ share }) => Math.max(share, 0)));
    const entries = labels.map((label, truth) => {
      const ofTotal = (share: number): number => Math.min((known[truth] + share * unknownCount) / total, 1);
      const [share, { noise, variance }] = [shares[truth], fits[truth]];
      // As many plain reviews as would give this variance.
      const trials = unknownCount === 0 ? 0 : Math.max(share * (1 - share), noise) / variance;
      const [low, high] = wilsonInterval(share * trials, trials);
      return [
        label,
        { estimate: ofTotal(share), low: ofTotal(Math.min(low, share)), high: ofTotal(Math.max(high, share)) },
      ] as const;
    });
    return Object.fromEntries(entries);
  }

  /** One label's share among `postCount` posts, of which the model gave each label the share in `weights`. */
  private fit(
    truth: number,
    weights: number[],
    postCount: number,
    reviews: readonly Review[],
  ): { share: number; noise: number; variance: number } {
    const expected = this.meanOver(weights, ({ shares }) => shares[truth]);
    const noise = this.meanOver(weights, ({ variances }) => variances[truth]);
    const borrowed = sum(
      this.meanings.map(
        (meaning, at) => (weights[at] ** 2 * meaning.variances[truth]) / Math.max(meaning.reviews, TRUST),
      ),
    );
    const residuals = reviews.map(
      (review) =>
        Number(review.truth === this.labels[truth]) - this.meanings[this.labels.indexOf(guessOf(review))].shares[truth],
    );
    const residual = sum(residuals) / Math.max(reviews.length, 1);
    const sampling = noise / reviews.length;
    // How far the model's errors here may differ from its errors elsewhere. A weak model sees only a little of a change
    // in the shares, so where it sees one, a larger one may hide.
    const { share, explained } = this.whole[truth];
    const hidden = ((expected - share) * (1 - explained)) / Math.max(explained, 0.1);
    const surprise = Math.max(residual ** 2 - sampling, 0);
    // One odd review must not speak for a whole part.
    const credit = reviews.length ** 2 / (reviews.length ** 2 + FEW_REVIEWS ** 2);
    const spread = noise / LIKENESS + credit * (hidden ** 2 / 2 + surprise);
    const ownSay = spread / (spread + sampling);
    // The interval also allows for what the estimate did not believe.
    const doubt = ((1 - credit) * hidden ** 2) / 2 + credit * residual ** 2;
    const ofPart = (1 - ownSay) * (spread + borrowed) + (1 - ownSay) ** 2 * doubt;
    const variance = Math.max(ofPart, borrowed) + noise / postCount;
    return { share: expected + ownSay * residual, noise, variance };
  }

  private meaningOf(label: string): Meaning {
    const own = this.reviews.filter((review) => guessOf(review) === label);
    const counts = this.labels.map((name) => own.filter(({ truth }) => truth === name).length);
    return {
      reviews: own.length,
      shares: counts.map((count, at) => (count + (this.labels[at] === label ? TRUST : 0)) / (own.length + TRUST)),
      // A few reviews that all agree do not prove certainty.
      variances: counts.map((count) => ((count + 0.5) * (own.length - count + 0.5)) / (own.length + 1) ** 2),
    };
  }

  private meanOver(weights: number[], valueOf: (meaning: Meaning) => number): number {
    return sum(this.meanings.map((meaning, at) => weights[at] * valueOf(meaning)));
  }
}

/** The model's label for a post that it had not seen. */
export function guessOf({ label, heldOut }: Review): string {
  return heldOut ?? label;
}

function countOf(counts: LabelCounts, label: string): number {
  return Object.hasOwn(counts, label) ? counts[label] : 0;
}

function normalised(values: number[]): number[] {
  const total = sum(values);
  return values.map((value) => (total > 0 ? value / total : 1 / values.length));
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
