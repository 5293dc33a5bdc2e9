import { NEGATIVE, NEUTRAL, POSITIVE } from "../../post";

/** A score nearer to 0 than this is neutral: one mild word does not make an opinion. */
export const NEUTRAL_BAND = 1.25;

/** The label for a score from `readSentiment`. */
export function polarityOf(score: number): string {
  if (Math.abs(score) < NEUTRAL_BAND) return NEUTRAL;
  return score > 0 ? POSITIVE : NEGATIVE;
}
