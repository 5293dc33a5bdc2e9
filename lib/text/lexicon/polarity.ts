import { NEGATIVE, NEUTRAL, POSITIVE } from "../../post";

export const POLARITIES = [NEGATIVE, NEUTRAL, POSITIVE] as const;

/** A score nearer to 0 than this is neutral: one mild word does not make an opinion. */
const NEUTRAL_BAND = 1.25;
/** Makes the shares about as sure as they are right, on SemEval's training posts. */
const SHARPNESS = 0.9;

/** For a score from `readSentiment`, a share for each of `POLARITIES`. They are in proportion, and do not sum to 1. */
export function polarityShares(score: number): number[] {
  // The square root, because a second glad word says less than the first; the cap keeps `exp` finite.
  const lean = Math.sign(score) * Math.sqrt(Math.min(Math.abs(score), 100));
  const band = Math.sqrt(NEUTRAL_BAND);
  return [Math.exp(SHARPNESS * (-lean - band)), 1, Math.exp(SHARPNESS * (lean - band))];
}

export function polarityOf(score: number): string {
  const shares = polarityShares(score);
  return POLARITIES[shares.indexOf(Math.max(...shares))];
}
