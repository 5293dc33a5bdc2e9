import { combine, mix } from "../../arrays/mix";
import { MAX_HASHES, MAX_FEATURES, NO_MINIMUM, plainKernel, simdKernel, UNIT, type Kernel } from "./kernel";

// Weighted MinHash: for each hash, every column draws the value -ln(u) / weight, and the least is kept. Two sets then have
// the same minimum with the chance weight(intersection) / weight(union). Values are kept as logarithms, in fixed point: a
// draw is a table entry plus the column's inverse weight, and the minimum needs no branch. A minimum all but identifies
// its column, so it is the MinHash value itself.

const MAX_INVERSE_WEIGHT = 10;
/** Noise of up to 0.4% of a weight, which keeps apart the draws of columns with equal weights. */
const NOISE_MASK = (1 << 18) - 1;

let sharedKernel: Kernel | undefined;

/** Each column's ln(1 / weight) in fixed point, which is the form that `MinHasher` takes. */
export function inverseWeightsOf(weights: Float32Array): Int32Array {
  const inverseWeights = new Int32Array(weights.length);
  for (let column = 0; column < weights.length; column++) {
    const inverseWeight = Math.max(-MAX_INVERSE_WEIGHT + 1, Math.min(MAX_INVERSE_WEIGHT, -Math.log(weights[column])));
    inverseWeights[column] = Math.round(UNIT * inverseWeight) + (mix(~column) & NOISE_MASK);
  }
  return inverseWeights;
}

export function weightOf(inverseWeight: number): number {
  return Math.exp(-inverseWeight / UNIT);
}

export class MinHasher {
  private readonly multipliers: Int32Array;

  constructor(
    private readonly inverseWeights: Int32Array,
    hashCount: number,
    seed: number,
    private readonly kernel = (sharedKernel ??= simdKernel() ?? plainKernel()),
  ) {
    this.multipliers = Int32Array.from({ length: hashCount }, (_, hash) => mix(combine(mix(seed), hash + 1)) | 1);
  }

  /** Fills `signature` with the MinHash values of the columns from `start` up to `end`, for the hashes from `firstHash` on. */
  sign(columns: Int32Array, start: number, end: number, firstHash: number, signature: Int32Array): void {
    const { multipliers, minima } = this.kernel;
    for (let done = 0; done < signature.length; done += MAX_HASHES) {
      const hashCount = Math.min(signature.length - done, MAX_HASHES);
      for (let hash = 0; hash < hashCount; hash++) {
        multipliers[hash] = this.multipliers[firstHash + done + hash];
        minima[hash] = NO_MINIMUM;
      }
      for (let first = start; first < end; first += MAX_FEATURES) {
        this.hashBlock(columns, first, Math.min(end - first, MAX_FEATURES), hashCount);
      }
      for (let hash = 0; hash < hashCount; hash++) signature[done + hash] = minima[hash];
    }
  }

  private hashBlock(columns: Int32Array, first: number, count: number, hashCount: number): void {
    const { inverseWeights, kernel } = this;
    const { features } = kernel;
    // Fetched in a loop of their own, the weights' cache misses overlap.
    for (let at = 0; at < count; at++) features[2 * at + 1] = inverseWeights[columns[first + at]];
    for (let at = 0; at < count; at++) features[2 * at] = mix(columns[first + at] + 1);
    kernel.lowerMinima(count, hashCount);
  }
}

/** The key of one band: a hash of its `rows` values in the signature. */
export function bandKey(signature: Int32Array, band: number, rows: number): number {
  let key = 0;
  for (let at = band * rows; at < (band + 1) * rows; at++) key = mix(key ^ signature[at]);
  return key;
}
