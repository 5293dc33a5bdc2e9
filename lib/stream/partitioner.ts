import { maxUtf8Length, writeUtf8 } from "../text/utf8";

const SEED = 0x9747b28c;
const MULTIPLIER = 0x5bd1e995;
/** Holds a key's UTF-8, so that hashing an id allocates no buffer. */
const scratch = Buffer.alloc(1024);

/** The partition that Java's producers choose for a key, so that other topics can be joined with ours. */
export function partitionOf(key: string, partitions: number): number {
  const bytes = maxUtf8Length(key) <= scratch.length ? scratch : Buffer.alloc(maxUtf8Length(key));
  return (murmur2(bytes, writeUtf8(key, bytes, 0)) & 0x7fffffff) % partitions;
}

function murmur2(bytes: Uint8Array, length: number): number {
  let hash = SEED ^ length;
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    let word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    word = Math.imul(word, MULTIPLIER);
    word = Math.imul(word ^ (word >>> 24), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ word;
  }
  if (at < length) {
    for (let shift = 0; at < length; shift += 8) hash ^= bytes[at++] << shift;
    hash = Math.imul(hash, MULTIPLIER);
  }
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return hash ^ (hash >>> 15);
}
