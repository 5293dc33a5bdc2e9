// Saved models depend on these functions: their values are pinned by tests, and must never change.

/** Scrambles 32 bits, one to one (MurmurHash3's finaliser). */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** The hash of a sequence, from the hash of all but its last item and the hash of that item. */
export function combine(sequence: number, next: number): number {
  const bits = (Math.imul(sequence ^ (sequence >>> 15), 0x2c1b3c6d) + next) | 0;
  return Math.imul(bits ^ (bits >>> 13), 0x297a2d39);
}
