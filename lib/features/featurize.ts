import { HASH_START, hashFinish, hashStep } from "../text/hash";
import { allocateInt32s } from "../text/slab";
import { tokenizeAndHash } from "../text/tokenize";
import type { Tokens } from "../text/tokens";
import type { Features } from "./features";
import { surfaceOf } from "./surface";

const SPACE = 0x20;

/** Hashes each token, without making a string of it, and takes the surface counts. */
export function featurize({ tokens, kinds }: Tokens): Features {
  const hashes = allocateInt32s(kinds.length);
  for (let token = 0, at = 0; token < kinds.length; token++, at++) {
    let state = HASH_START;
    for (; at < tokens.length; at++) {
      const unit = tokens.charCodeAt(at);
      if (unit === SPACE) break;
      state = hashStep(state, unit);
    }
    hashes[token] = hashFinish(state);
  }
  return { tokens, kinds, hashes, surface: surfaceOf(kinds, hashes) };
}

/** What `clean` and `featurize` together make of a text, in one pass over it. */
export function featuresOf(text: string): Features {
  const { tokens, kinds, hashes } = tokenizeAndHash(text);
  return { tokens, kinds, hashes, surface: surfaceOf(kinds, hashes) };
}
