import fc from "fast-check";
import { seededRandom } from "../../../lib/arrays/random";
import { reviewWarnings } from "../../../lib/evaluation/review-check";
import { ShareEstimator, type Review } from "../../../lib/evaluation/shares";

const LABELS = ["negative", "neutral", "positive"];
const times = (count: number, label: string, truth: string, more = {}): Review[] =>
  Array(count).fill({ label, truth, ...more });
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

function countsOf(posts: Review[]) {
  const counts: Record<string, number> = {};
  for (const { label } of posts) counts[label] = (counts[label] ?? 0) + 1;
  return counts;
}

/** The model is right half of the time, and otherwise leans to neutral. */
function postsOf(count: number, negativeShare: number, random: () => number): Review[] {
  return Array.from({ length: count }, () => {
    const truth = random() < negativeShare ? "negative" : LABELS[1 + Number(random() < 0.4)];
    return { truth, label: random() < 0.5 ? truth : LABELS[[0, 1, 1, 2][Math.floor(random() * 4)]] };
  });
}

test("each of the model's labels is shared out as its reviews were", () => {
  const reviews = [...times(90, "a", "a"), ...times(10, "a", "b"), ...times(50, "b", "a"), ...times(50, "b", "b")];
  const { a, b } = new ShareEstimator({ a: 200_000, b: 800_000 }, reviews).ofAll();
  expect([a.estimate, b.estimate]).toEqual([expect.closeTo(0.2 * 0.9 + 0.8 * 0.5, 2), expect.closeTo(0.42, 2)]);
  // The standard error of a stratified sample.
  expect((a.high - a.low) / 2).toBeCloseTo(1.96 * Math.sqrt((0.2 ** 2 * 0.09 + 0.8 ** 2 * 0.25) / 100), 2);
});

test("when every post is reviewed the shares are exact, with each copy of a text counted", () => {
  const reviews = [...times(1, "a", "b", { copies: 7 }), ...times(3, "a", "a")];
  expect(new ShareEstimator({ a: 10 }, reviews).ofAll().b).toEqual({ estimate: 0.7, low: 0.7, high: 0.7 });
});

test("one odd review does not speak for a part", () => {
  const reviews = [...times(80, "a", "a"), ...times(20, "a", "b")];
  const { b } = new ShareEstimator({ a: 5000 }, reviews).ofPart({ a: 300 }, times(1, "a", "b"));
  expect(b.estimate).toBeLessThan(0.3);
});

test("a review that the model learned counts by its held-out label", () => {
  const reviews = [...times(50, "a", "a", { heldOut: "a" }), ...times(50, "b", "b", { heldOut: "a" })];
  expect(new ShareEstimator({ a: 99_950, b: 50 }, reviews).ofAll().b.estimate).toBeCloseTo(0.5, 2);
});

test("with 300 reviews the intervals hold, for all posts and for a watch that is unlike the rest", () => {
  const random = seededRandom(1);
  const [watch, others] = [postsOf(2000, 0.85, random), postsOf(8000, 0.55, random)];
  const all = [...watch, ...others];
  const runs = Array.from({ length: 300 }, () => {
    const rows = Array.from({ length: 300 }, () => Math.floor(random() * all.length));
    const estimator = new ShareEstimator(
      countsOf(all),
      rows.map((row) => all[row]),
    );
    return [
      estimator.ofAll(),
      estimator.ofPart(
        countsOf(watch),
        rows.filter((row) => row < 2000).map((row) => all[row]),
      ),
    ];
  });
  for (const [place, posts, maxError, maxMargin] of [
    [0, all, 0.03, 0.055],
    [1, watch, 0.06, 0.12],
  ] as const) {
    const truth = mean(posts.map((post) => Number(post.truth === "negative")));
    const shares = runs.map((run) => run[place].negative);
    expect(truth - countsOf(posts).negative / posts.length).toBeGreaterThan(0.15);
    expect(mean(shares.map(({ estimate }) => Math.abs(estimate - truth)))).toBeLessThan(maxError);
    expect(mean(shares.map(({ low, high }) => Number(low <= truth && truth <= high)))).toBeGreaterThan(0.9);
    expect(mean(shares.map(({ low, high }) => (high - low) / 2))).toBeLessThan(maxMargin);
  }
});

test("any counts and reviews give shares that sum to 1, inside their intervals", () => {
  const label = fc.constantFrom("a", "b", "__proto__", "constructor");
  const counts = fc
    .array(fc.tuple(label, fc.integer({ min: 1, max: 500 })), { minLength: 1 })
    .map((pairs) => Object.fromEntries(pairs));
  const reviews = fc.array(
    fc.record({ label, truth: label, heldOut: label, copies: fc.nat(3) }, { requiredKeys: ["label", "truth"] }),
  );
  fc.assert(
    fc.property(counts, counts, reviews, fc.nat(10), (all, part, some, inPart) => {
      const estimator = new ShareEstimator({ ...part, ...all }, some);
      for (const shares of [estimator.ofAll(), estimator.ofPart(part, some.slice(0, inPart))].map(Object.values)) {
        expect(shares.reduce((sum, { estimate }) => sum + estimate, 0)).toBeCloseTo(1, 9);
        for (const { estimate, low, high } of shares)
          expect(low >= 0 && low <= estimate && estimate <= high && high <= 1 + 1e-12).toBe(true);
      }
    }),
  );
});

describe("the check of reviews", () => {
  const random = seededRandom(2);
  const posts = postsOf(5000, 0.6, random).map((post) => ({ ...post, measure: random() }));
  type Post = (typeof posts)[number];
  const measured = (reviews: Post[]) => ({
    posts: posts.map(({ measure }) => measure),
    reviews: reviews.map(({ measure }) => measure),
  });
  const warningsOf = (reviews: Post[], field = "period") =>
    reviewWarnings({ counts: countsOf(posts), reviews, [field]: measured(reviews) }).join(" ");

  test("passes fair samples", () => {
    const samples = Array.from({ length: 16 }, (_, at) => posts.slice(300 * at, 300 * at + 300));
    expect(samples.map((sample) => warningsOf(sample)).join("")).toBe("");
  });

  test("passes a fair sample that the model was adapted to", () => {
    const learned = posts.slice(0, 300).map((post) => ({ ...post, label: post.truth, heldOut: post.label }));
    expect(warningsOf(learned)).toBe("");
  });

  test.each<[RegExp, Post[], string?]>([
    [/same number/, LABELS.flatMap((name) => posts.filter(({ truth }) => truth === name).slice(0, 50))],
    [/other shares/, posts.filter(({ label }) => label === "negative").slice(0, 100)],
    [/every one of them wrong/, posts.filter(({ label, truth }) => label !== truth).slice(0, 30)],
    [/trained on them/, posts.filter(({ label, truth }) => label === truth).slice(0, 100)],
    [/spread over time/, posts.filter(({ measure }) => measure < 0.5).slice(0, 100)],
    [/confidence/, posts.filter(({ measure }) => measure < 0.5).slice(0, 100), "confidence"],
    [/100 of them are not among/, posts.slice(0, 100).map((post) => ({ ...post, copies: 0 }))],
    [/only 10 reviews/, posts.slice(0, 10)],
  ])("warns %s", (...[warning, reviews, field]) => expect(warningsOf(reviews, field)).toMatch(warning));
});
