const SEED = 0x9747b28c;
const MULTIPLIER = 0x5bd1e995;
const utf8 = new TextEncoder();
/** Holds a key's UTF-8, so that hashing an id allocates no buffer. */
const scratch = new Uint8Array(1024);

/** The partition that Java's producers choose for a key, so that other topics can be joined with ours. */
export function partitionOf(key: string, partitions: number): number {
  // A UTF-16 unit takes at most three bytes of UTF-8.
  const bytes = 3 * key.length <= scratch.length ? scratch : new Uint8Array(3 * key.length);
  return (murmur2(bytes, writeUtf8(key, bytes)) & 0x7fffffff) % partitions;
}

/** Gives the length. Ids are nearly always ASCII, which a loop copies faster than a call to the encoder. */
function writeUtf8(key: string, bytes: Uint8Array): number {
  for (let index = 0; index < key.length; index++) {
    const unit = key.charCodeAt(index);
    if (unit >= 0x80) return utf8.encodeInto(key, bytes).written;
    bytes[index] = unit;
  }
  return key.length;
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
