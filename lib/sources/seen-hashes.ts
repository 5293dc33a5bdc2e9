const SHARDS = 256;
const FIRST_SLOTS = 64;
/** 256 shards of this many 8-byte slots are 256 MiB, and hold 25 million hashes. */
const MAX_SLOTS = 2 ** 17;
const MAX_LOAD = 0.75;

/**
 * A set of 53-bit hashes in bounded memory; a `Set` would take four times as much, and ends at 2^24 entries.
 * It is open addressing in shards, so that growing never holds two whole tables. A full shard forgets its hashes:
 * a repeat may then pass as new, but nothing new is ever taken for a repeat.
 */
export class SeenHashes {
  private readonly shards = Array.from({ length: SHARDS }, () => new Float64Array(FIRST_SLOTS));
  private readonly counts = new Uint32Array(SHARDS);

  constructor(private readonly maxSlots: number = MAX_SLOTS) {}

  /** Whether the hash is new. */
  add(hash: number): boolean {
    const shard = (hash / 2 ** 32) & (SHARDS - 1);
    // 0 marks a free slot.
    if (!insert(this.shards[shard], hash || 1)) return false;
    if (++this.counts[shard] > this.shards[shard].length * MAX_LOAD) this.makeRoom(shard);
    return true;
  }

  private makeRoom(shard: number): void {
    const slots = this.shards[shard];
    if (slots.length >= this.maxSlots) {
      slots.fill(0);
      this.counts[shard] = 0;
      return;
    }
    this.shards[shard] = new Float64Array(slots.length * 2);
    for (const hash of slots) if (hash !== 0) insert(this.shards[shard], hash);
  }
}

function insert(slots: Float64Array, hash: number): boolean {
  const mask = slots.length - 1;
  let slot = hash & mask;
  for (; slots[slot] !== 0; slot = (slot + 1) & mask) if (slots[slot] === hash) return false;
  slots[slot] = hash;
  return true;
}
