import type { Features } from "../features/features";
import type { Scorer } from "./kind";

/** Fills `shares` so that they sum to 1. They are all equal, and the answer is false, when the post is not known. */
export function scoreShares(scorer: Scorer, features: Features, shares: Float64Array): boolean {
  for (let label = 0; label < shares.length; label++) shares[label] = 0;
  return scaleShares(shares, features.hashes.length > 0 && scorer.score(features, shares));
}

/** The second half of `scoreShares`, for shares that a scorer has added. */
export function scaleShares(shares: Float64Array, known: boolean): boolean {
  let sum = 0;
  for (let label = 0; label < shares.length; label++) sum += shares[label] >= 0 ? shares[label] : NaN;
  // Numbers from a damaged file end here, as no answer.
  const matched = known && sum > 0 && sum < Infinity;
  for (let label = 0; label < shares.length; label++) shares[label] = matched ? shares[label] / sum : 1 / shares.length;
  return matched;
}

/** The position of the largest value; the first, in a tie. */
export function bestOf(values: ArrayLike<number>): number {
  let best = 0;
  for (let at = 1; at < values.length; at++) if (values[at] > values[best]) best = at;
  return best;
}

/** Turns log-odds into chances, in place. */
export function softmax(values: Float64Array): void {
  const largest = values[bestOf(values)];
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] = Math.exp(values[at] - largest);
  for (let at = 0; at < values.length; at++) values[at] /= sum;
}
