// FNV-1a over UTF-16 code units, then MurmurHash3's finaliser so that every bit is usable. Saved models depend on it.

export const HASH_START = 0x811c9dc5 | 0;

export function hashStep(state: number, unit: number): number {
  return Math.imul(state ^ unit, 0x01000193);
}

export function hashFinish(state: number): number {
  let hash = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** The signed 32-bit hash that `Features.hashes` holds for this token. */
export function hashToken(token: string): number {
  let state = HASH_START;
  for (let index = 0; index < token.length; index++) state = hashStep(state, token.charCodeAt(index));
  return hashFinish(state);
}
