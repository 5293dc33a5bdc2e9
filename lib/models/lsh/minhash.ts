import { combine, mix } from "../../arrays/mix";
import { MOST_HASHES, MOST_RUNNERS, NEVER, plainTrack, simdTrack, UNIT, type Track } from "./race";

// Weighted MinHash is a race. For each hash, every column draws a time -ln(u) / weight, and the earliest wins, so two
// sets have the same winner with the chance weight(intersection) / weight(union). Times are kept as logarithms, in
// fixed point: a draw is then a table entry plus the column's handicap, and the minimum needs no branch. A winning
// time all but identifies its column, so it is the MinHash value itself.

const LARGEST_HANDICAP = 10;
/** Noise of up to 0.4% of a weight, which keeps apart the times of columns with equal weights. */
const NOISE_MASK = (1 << 18) - 1;

let sharedTrack: Track | undefined;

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

  constructor(
    private readonly handicaps: Int32Array,
    hashCount: number,
    seed: number,
    private readonly track = (sharedTrack ??= simdTrack() ?? plainTrack()),
  ) {
    this.multipliers = Int32Array.from({ length: hashCount }, (_, hash) => mix(combine(mix(seed), hash + 1)) | 1);
  }

  /** Fills `signature` with the MinHash values of the columns from `start` up to `end`, for the hashes from `firstHash` on. */
  sign(columns: Int32Array, start: number, end: number, firstHash: number, signature: Int32Array): void {
    const { multipliers, winners } = this.track;
    for (let done = 0; done < signature.length; done += MOST_HASHES) {
      const hashCount = Math.min(signature.length - done, MOST_HASHES);
      for (let hash = 0; hash < hashCount; hash++) {
        multipliers[hash] = this.multipliers[firstHash + done + hash];
        winners[hash] = NEVER;
      }
      for (let first = start; first < end; first += MOST_RUNNERS) {
        this.runHeat(columns, first, Math.min(end - first, MOST_RUNNERS), hashCount);
      }
      for (let hash = 0; hash < hashCount; hash++) signature[done + hash] = winners[hash];
    }
  }

  private runHeat(columns: Int32Array, first: number, count: number, hashCount: number): void {
    const { handicaps, track } = this;
    const { runners } = track;
    // Fetched in a loop of their own, the handicaps' cache misses overlap.
    for (let at = 0; at < count; at++) runners[2 * at + 1] = handicaps[columns[first + at]];
    for (let at = 0; at < count; at++) runners[2 * at] = mix(columns[first + at] + 1);
    track.race(count, hashCount);
  }
}

/** The key of one band: a hash of its `rows` values in the signature. */
export function bandKey(signature: Int32Array, band: number, rows: number): number {
  let key = 0;
  for (let at = band * rows; at < (band + 1) * rows; at++) key = mix(key ^ signature[at]);
  return key;
}
