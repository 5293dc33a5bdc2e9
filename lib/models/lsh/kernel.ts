import { readFileSync } from "node:fs";
import { endianness } from "node:os";
import { packagePath } from "../../package-path";

/** Fixed-point units to one natural logarithm. Any two draws differ by less than 2^31 of them. */
export const UNIT = 2 ** 26;
/** Above any feature's draw. */
export const NO_MINIMUM = 13 * UNIT;
export const MAX_FEATURES = 1024;
export const MAX_HASHES = 1024;

const TABLE_BITS = 12;
const WORD_BYTES = 4;
// Where each array lies in a kernel's memory, in words. The table of draws comes first.
const FEATURES = 1 << TABLE_BITS;
const MULTIPLIERS = FEATURES + 2 * MAX_FEATURES;
const MINIMA = MULTIPLIERS + MAX_HASHES;
const END = MINIMA + MAX_HASHES;

/** MinHash's inner loop, and the memory that it works in. */
export interface Kernel {
  /** A hash and an inverse weight for each feature. */
  features: Int32Array;
  /** One for each hash. */
  multipliers: Int32Array;
  /** For each hash, the least draw so far. */
  minima: Int32Array;
  /** Lowers `minima` wherever one of the features draws less. Both counts are at least 1. */
  lowerMinima(featureCount: number, hashCount: number): void;
}

export function plainKernel(): Kernel {
  const words = new Int32Array(END);
  return kernelOn(words, (featureCount, hashCount) => lowerMinimaPlainly(words, featureCount, hashCount));
}

/** The same results from kernel.wat. Undefined where WebAssembly, its SIMD or the address space for it is lacking. */
export function simdKernel(): Kernel | undefined {
  if (typeof WebAssembly === "undefined" || endianness() === "BE") return undefined;
  const code = readFileSync(packagePath("dist/lib/models/lsh/kernel.wasm"));
  try {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code));
    const { memory, lowerMinima } = exports as {
      memory: { buffer: ArrayBuffer };
      lowerMinima(...addresses: number[]): void;
    };
    const [features, multipliers, minima] = [FEATURES, MULTIPLIERS, MINIMA].map((word) => word * WORD_BYTES);
    return kernelOn(new Int32Array(memory.buffer, 0, END), (featureCount, hashCount) =>
      lowerMinima(
        features,
        features + 2 * featureCount * WORD_BYTES,
        multipliers,
        minima,
        minima + hashCount * WORD_BYTES,
      ),
    );
  } catch {
    return undefined;
  }
}

function kernelOn(words: Int32Array, lowerMinima: Kernel["lowerMinima"]): Kernel {
  // ln(-ln(u)) for evenly spaced u between 0 and 1.
  for (let at = 0; at < FEATURES; at++) words[at] = Math.round(UNIT * Math.log(-Math.log((at + 0.5) / FEATURES)));
  const [features, multipliers] = [words.subarray(FEATURES, MULTIPLIERS), words.subarray(MULTIPLIERS, MINIMA)];
  return { features, multipliers, minima: words.subarray(MINIMA), lowerMinima };
}

function lowerMinimaPlainly(words: Int32Array, featureCount: number, hashCount: number): void {
  for (let feature = FEATURES; feature < FEATURES + 2 * featureCount; feature += 2) {
    const key = words[feature];
    const inverseWeight = words[feature + 1];
    for (let hash = 0; hash < hashCount; hash++) {
      const draw = words[Math.imul(key, words[MULTIPLIERS + hash]) >>> (32 - TABLE_BITS)] + inverseWeight;
      // `Math.min` without its branch, which a processor cannot predict here.
      const difference = (draw - words[MINIMA + hash]) | 0;
      words[MINIMA + hash] += difference & (difference >> 31);
    }
  }
}
