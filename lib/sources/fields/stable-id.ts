// Copying a text out and hashing two characters at a time is twice as fast as `charCodeAt` on a slice of a file.
const PIECE = 4096;
const words = new Int32Array(PIECE / 2 + 1);
const bytes = Buffer.from(words.buffer);
const HYPHEN = 0x2d;
const HEX = Buffer.from("0123456789abcdef");
/** The two halves of the latest hash. */
const halves = new Int32Array(2);

/** Made-up ids depend on this hash, so it must never change. */
function hash(text: string): void {
  let low = 0x811c9dc5 | 0;
  let high = text.length;
  for (let start = 0; start < text.length; start += PIECE) {
    const length = bytes.write(text.length > PIECE ? text.slice(start, start + PIECE) : text, "utf16le");
    bytes[length] = bytes[length + 1] = 0;
    for (let index = 0; index * 4 < length; index++) {
      low = Math.imul(((low << 13) | (low >>> 19)) ^ words[index], 0x9e3779b1);
      high = Math.imul(((high << 17) | (high >>> 15)) + words[index], 0x85ebca6b);
    }
  }
  halves[0] = scramble(low ^ scramble(high));
  halves[1] = scramble(high + halves[0]);
}

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

/** A 53-bit hash. */
export function hashText(text: string): number {
  hash(text);
  return (halves[1] >>> 11) * 2 ** 32 + (halves[0] >>> 0);
}

function digit(half: number, shift: number): number {
  return HEX[(halves[half] >>> shift) & 15];
}

/** An id for a post that has none: a hash of its text, and its place among the posts of its file, from 1. */
export function stableId(text: string, place: number): string {
  hash(text);
  // The digits alternate between the two halves, from their lowest bits up. Spreading an array of them is slower.
  // prettier-ignore
  const digits = String.fromCharCode(
    digit(0, 0), digit(1, 0), digit(0, 4), digit(1, 4), digit(0, 8), digit(1, 8),
    digit(0, 12), digit(1, 12), digit(0, 16), digit(1, 16), digit(0, 20), digit(1, 20), HYPHEN,
  );
  return digits + place;
}
