import { HASH_START, hashFinish, hashStep } from "../text/hash";
import { allocateBytes, allocateInt32s } from "../text/slab";
import { tokenize } from "../text/tokenize";
import { TokenKind, type Tokens } from "../text/tokens";
import { Surface, SURFACE_SIZE, type Features } from "./features";

const SPACE = 0x20;
const BANG = 0x21;
const QUOTE = 0x22;
const QUESTION = 0x3f;
const MOST = 255;

/** Hashes each token and takes the surface counts, in one pass that makes no string. */
export function featurize({ tokens, kinds }: Tokens): Features {
  const hashes = allocateInt32s(kinds.length);
  const surface = allocateBytes(SURFACE_SIZE);
  let at = 0;
  for (let token = 0; token < kinds.length; token++, at++) {
    const kind = kinds[token];
    let state = HASH_START;
    for (; at < tokens.length; at++) {
      const unit = tokens.charCodeAt(at);
      if (unit === SPACE) break;
      state = hashStep(state, unit);
      if (kind === TokenKind.punctuation) countPunctuation(surface, unit);
    }
    hashes[token] = hashFinish(state);
    if (kind <= TokenKind.shouted) count(surface, Surface.words);
    if (kind === TokenKind.capitalised || kind === TokenKind.shouted) count(surface, Surface.capitalised);
  }
  return { tokens, kinds, hashes, surface };
}

/** What `clean` and `featurize` together make of a text. */
export function featuresOf(text: string): Features {
  return featurize(tokenize(text));
}

function countPunctuation(surface: Uint8Array, unit: number): void {
  if (unit === BANG) count(surface, Surface.exclamations);
  else if (unit === QUESTION) count(surface, Surface.questions);
  else if (unit === QUOTE) count(surface, Surface.quotes);
}

function count(surface: Uint8Array, position: number): void {
  if (surface[position] < MOST) surface[position]++;
}
