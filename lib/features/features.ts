import type { Tokens } from "../text/tokens";

/** Positions in `Features.surface`. */
export const Surface = { words: 0, exclamations: 1, questions: 2, quotes: 3, capitalised: 4 } as const;
export const SURFACE_SIZE = 5;

/** A post as `featurize` leaves it: the same for every model, whose recipe selects from it and derives the rest. */
export interface Features extends Tokens {
  /** One hash per token. N-grams are made by combining them. */
  hashes: Int32Array;
  /** `SURFACE_SIZE` counts, each capped at 255. */
  surface: Uint8Array;
  /** What a transformer made of the text. Only a model that has one adds it, and no topic carries it. */
  vector?: Float32Array;
}
