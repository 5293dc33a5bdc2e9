import { withRoom } from "../../features/growing";
import { combine, mix } from "../../features/mix";

// Weighted MinHash is a race. For each hash, every column draws a time -ln(u) / weight, and the earliest wins, so two
// sets have the same winner with the chance weight(intersection) / weight(union). Times are kept as logarithms, in
// fixed point: a draw is then a table entry plus the column's handicap, and the minimum needs no branch. A winning
// time all but identifies its column, so it is the MinHash value itself.

/** Fixed-point units to one natural logarithm. Any two times differ by less than 2^31 of them. */
const UNIT = 2 ** 26;
const LARGEST_HANDICAP = 10;
/** Noise of up to 0.4% of a weight, which keeps apart the times of columns with equal weights. */
const NOISE_MASK = (1 << 18) - 1;
const TABLE_BITS = 12;
/** ln(-ln(u)) for evenly spaced u between 0 and 1. */
const LOG_TIMES = Int32Array.from({ length: 1 << TABLE_BITS }, (_, at) =>
  Math.round(UNIT * Math.log(-Math.log((at + 0.5) / (1 << TABLE_BITS)))),
);
const NEVER = 13 * UNIT;

/** The columns' weights, in the form that `MinHasher` takes. */
export function handicapsOf(weights: Float32Array): Int32Array {
  const handicaps = new Int32Array(weights.length);
  for (let column = 0; column < weights.length; column++) {
    const handicap = Math.max(-LARGEST_HANDICAP + 1, Math.min(LARGEST_HANDICAP, -Math.log(weights[column])));
    handicaps[column] = Math.round(UNIT * handicap) + (mix(~column) & NOISE_MASK);
  }
  return handicaps;
}

export function weightOf(handicap: number): number {
  return Math.exp(-handicap / UNIT);
}

export class MinHasher {
  private readonly multipliers: Int32Array;
  private fetched = new Int32Array(256);

  constructor(
    private readonly handicaps: Int32Array,
    hashCount: number,
    seed: number,
  ) {
    this.multipliers = Int32Array.from({ length: hashCount }, (_, hash) => mix(combine(mix(seed), hash + 1)) | 1);
  }

  /** Fills `signature` with the MinHash values of the columns from `start` up to `end`, for the hashes from `firstHash` on. */
  sign(columns: Int32Array, start: number, end: number, firstHash: number, signature: Int32Array): void {
    const { multipliers, handicaps } = this;
    const count = signature.length;
    // Fetched in a loop of their own, the handicaps' cache misses overlap.
    const fetched = (this.fetched = withRoom(this.fetched, end - start));
    for (let at = start; at < end; at++) fetched[at - start] = handicaps[columns[at]];
    signature.fill(NEVER);
    // Two columns to a pass halve the loads and stores. An odd one out races against itself.
    for (let at = start; at < end; at += 2) {
      const next = Math.min(at + 1, end - 1);
      const firstKey = mix(columns[at] + 1);
      const secondKey = mix(columns[next] + 1);
      const firstHandicap = fetched[at - start] | 0;
      const secondHandicap = fetched[next - start] | 0;
      for (let hash = 0; hash < count; hash++) {
        const multiplier = multipliers[(firstHash + hash) | 0];
        const firstTime = (LOG_TIMES[Math.imul(firstKey, multiplier) >>> (32 - TABLE_BITS)] + firstHandicap) | 0;
        const secondTime = (LOG_TIMES[Math.imul(secondKey, multiplier) >>> (32 - TABLE_BITS)] + secondHandicap) | 0;
        signature[hash] = earlier(signature[hash], earlier(firstTime, secondTime));
      }
    }
  }
}

/** `Math.min` without its branch, which a processor cannot predict here. */
function earlier(first: number, second: number): number {
  const lead = (first - second) | 0;
  return (second + (lead & (lead >> 31))) | 0;
}

/** The key of one band: a hash of its `rows` values in the signature. */
export function bandKey(signature: Int32Array, band: number, rows: number): number {
  let key = 0;
  for (let at = band * rows; at < (band + 1) * rows; at++) key = mix(key ^ signature[at]);
  return key;
}
