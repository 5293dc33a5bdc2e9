import { combine, mix } from "../arrays/mix";
import type { Recipe } from "./recipe";

/** Arbitrary, but saved models depend on it. */
const BLOOM_SEED = 0x299f31d0;

/**
 * Gives each feature a Bloom filter of its own, and names the filter by the bits that are set: two features are the
 * same one exactly when their filters are. Where `(bits + 2) ^ hashes` exceeds 2³², the name is a hash of the bits.
 */
export function bloomCode({
  bloomBits,
  bloomHashes,
}: Pick<Recipe, "bloomBits" | "bloomHashes">): (id: number) => number {
  const positions = new Int32Array(bloomHashes);
  // An odd base loses no digit when the number overflows.
  const base = (bloomBits + 1) | 1;
  return (id) => {
    for (let hash = 0; hash < bloomHashes; hash++) {
      const position = (mix(combine(BLOOM_SEED + hash, id)) >>> 0) % bloomBits;
      let at = hash;
      for (; at > 0 && positions[at - 1] > position; at--) positions[at] = positions[at - 1];
      positions[at] = position;
    }
    let name = 0;
    for (let at = 0; at < bloomHashes; at++) {
      if (at === 0 || positions[at] !== positions[at - 1]) name = (Math.imul(name, base) + positions[at] + 1) | 0;
    }
    return mix(name);
  };
}
