import { withRoom } from "../../features/growing";
import { combine, mix } from "../../features/mix";

const TABLE_BITS = 12;
/** -ln(u) for evenly spaced u between 0 and 1. */
const EXPONENTIALS = Float32Array.from(
  { length: 1 << TABLE_BITS },
  (_, at) => -Math.log((at + 0.5) / (1 << TABLE_BITS)),
);

/**
 * Weighted MinHash. For each hash, every column draws an exponential time at the rate of its weight, and the earliest
 * wins. Two sets then have the same winner with the chance weight(intersection) / weight(union).
 */
export class MinHasher {
  private readonly multipliers: Int32Array;
  private readonly addends: Int32Array;
  private keys = new Int32Array(256);
  private slowness = new Float32Array(256);

  constructor(
    private readonly weights: Float32Array,
    hashCount: number,
    seed: number,
  ) {
    this.multipliers = Int32Array.from({ length: hashCount }, (_, hash) => mix(combine(mix(seed), 2 * hash)) | 1);
    this.addends = Int32Array.from({ length: hashCount }, (_, hash) => mix(combine(mix(seed), 2 * hash + 1)));
  }

  /** Writes the winning column of each hash, from `firstHash` on, until `winners` is full. The set must not be empty. */
  sign(columns: Int32Array, start: number, end: number, firstHash: number, winners: Int32Array): void {
    const size = end - start;
    const keys = (this.keys = withRoom(this.keys, size));
    const slowness = (this.slowness = withRoom(this.slowness, size));
    for (let at = 0; at < size; at++) {
      keys[at] = mix(columns[start + at] + 1);
      // The slight bias settles a tie in the table in the same way for every post.
      slowness[at] = (1 + (keys[at] & 0xfff) / 2 ** 23) / this.weights[columns[start + at]];
    }
    for (let hash = 0; hash < winners.length; hash++) {
      const multiplier = this.multipliers[firstHash + hash];
      const addend = this.addends[firstHash + hash];
      let earliest = Infinity;
      let winner = 0;
      for (let at = 0; at < size; at++) {
        const time = EXPONENTIALS[(Math.imul(keys[at], multiplier) + addend) >>> (32 - TABLE_BITS)] * slowness[at];
        if (time < earliest) {
          earliest = time;
          winner = at;
        }
      }
      winners[hash] = columns[start + winner];
    }
  }
}

/** The key of one band: a hash of its `rows` values in the signature. */
export function bandKey(signature: Int32Array, band: number, rows: number): number {
  let key = 0;
  for (let at = band * rows; at < (band + 1) * rows; at++) key = mix(key + signature[at] + 0x632be5ab);
  return key;
}
