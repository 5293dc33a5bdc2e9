import { ShareEstimator } from "../../evaluation/shares";
import { wilsonInterval } from "../../evaluation/wilson";
import { NEGATIVE, POSITIVE } from "../../post";
import type { Span } from "./calendar";
import { countOf, EVERY_POST, holds, totalOf, type Counts, type Dataset, type PlacedReview } from "./dataset";

/** A figure and its 95% interval. */
export interface Estimate {
  estimate: number;
  low: number;
  high: number;
}

/** By label. */
export type Shares = Record<string, Estimate>;

/** What shares rest on. Only with `reviews` do their intervals allow for wrong labels, and not just for chance. */
export type Basis = "model" | "reviews" | "labels";

export const MEASURES = ["share", "net", "voice"] as const;
export type Measure = (typeof MEASURES)[number];

/** Turns counts into shares, corrected by the reviews if there are any. */
export class ShareReader {
  readonly basis: Basis;
  private readonly estimator?: ShareEstimator;
  private readonly reviewsByWatch = new Map<string, PlacedReview[]>();

  constructor(
    private readonly dataset: Dataset,
    private readonly labels: readonly string[],
  ) {
    const { reviews, reviewed, hasOwnLabels } = dataset;
    this.basis = reviews.length > 0 ? "reviews" : hasOwnLabels ? "labels" : "model";
    if (reviews.length > 0) this.estimator = new ShareEstimator(reviewed, reviews);
  }

  /** Empty when there are no posts. */
  sharesOf(watch: string, span: Span, counts: Counts): Shares {
    const posts = totalOf(counts);
    if (posts === 0) return {};
    if (this.estimator === undefined) {
      return Object.fromEntries(this.labels.map((label) => [label, proportion(countOf(counts, label), posts)]));
    }
    const reviews = this.reviewsIn(watch, span);
    const isWhole = watch === EVERY_POST && posts === totalOf(this.dataset.reviewed) && reviews.length > 0;
    if (isWhole) return this.estimator.ofAll();
    // A reviewed text's other copies may lie outside this part.
    const own = reviews.map((review) => ({ ...review, copies: Math.min(review.copies ?? 1, 1) }));
    return this.estimator.ofPart(counts, own);
  }

  reviewsIn(watch: string, span: Span): PlacedReview[] {
    const own = this.reviewsByWatch.get(watch) ?? this.dataset.reviews.filter(({ watches }) => watches.includes(watch));
    this.reviewsByWatch.set(watch, own);
    return own.filter(({ time }) => holds(span, time));
  }
}

export function proportion(count: number, total: number): Estimate {
  const [low, high] = wilsonInterval(count, total);
  return { estimate: count / total, low, high };
}

export function shareOf(shares: Shares, label: string): Estimate {
  return Object.hasOwn(shares, label) ? shares[label] : { estimate: 0, low: 0, high: 0 };
}

/** The positive share less the negative one, from -1 to 1. The two move against each other, which widens its interval. */
export function netSentiment(shares: Shares): Estimate {
  const [positive, negative] = [shareOf(shares, POSITIVE), shareOf(shares, NEGATIVE)];
  const rest = (1 - positive.estimate) * (1 - negative.estimate);
  const correlation = rest > 0 ? -Math.min(1, Math.sqrt((positive.estimate * negative.estimate) / rest)) : -1;
  return difference(positive, negative, correlation);
}

/** Its interval is made from the two intervals (Newcombe's method), so it may be uneven as they are. */
export function difference(one: Estimate, other: Estimate, correlation = 0): Estimate {
  const joint = (first: number, second: number): number =>
    Math.sqrt(first ** 2 + second ** 2 - 2 * correlation * first * second);
  const estimate = one.estimate - other.estimate;
  return {
    estimate,
    low: estimate - joint(one.estimate - one.low, other.high - other.estimate),
    high: estimate + joint(one.high - one.estimate, other.estimate - other.low),
  };
}
