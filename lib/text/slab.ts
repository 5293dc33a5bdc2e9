// A typed array with a buffer of its own costs more to make than a whole post costs to tokenize, so the small arrays
// of many posts are views on one shared buffer. Cloning a view to a worker copies its whole slab: copy it out first.

/** V8 keeps an array up to this size in its own heap, which is cheaper still. */
const MAX_BYTES_IN_HEAP = 64;
const SLAB_BYTES = 16_384;

let slab = new ArrayBuffer(SLAB_BYTES);
let used = 0;

/** Makes room in `slab`, which it may replace, and gives the offset of that room. */
function reserve(bytes: number): number {
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(Math.max(SLAB_BYTES, bytes));
    used = 0;
  }
  const offset = used;
  used += (bytes + 3) & ~3;
  return offset;
}

export function allocateBytes(length: number): Uint8Array {
  if (length <= MAX_BYTES_IN_HEAP) return new Uint8Array(length);
  const offset = reserve(length);
  return new Uint8Array(slab, offset, length);
}

export function allocateInt32s(length: number): Int32Array {
  const bytes = length * Int32Array.BYTES_PER_ELEMENT;
  if (bytes <= MAX_BYTES_IN_HEAP) return new Int32Array(length);
  const offset = reserve(bytes);
  return new Int32Array(slab, offset, length);
}
