/** A 53-bit hash. Made-up ids depend on it, so it must never change. */
export function hashText(text: string): number {
  let low = 0x811c9dc5;
  let high = 0x9e3779b9;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    low = Math.imul(low ^ unit, 0x01000193);
    high = Math.imul((high << 5) ^ (high >>> 27) ^ unit, 0x85ebca6b);
  }
  return (scramble(high ^ text.length) >>> 11) * 2 ** 32 + (scramble(low ^ high) >>> 0);
}

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

const DIGITS = Array.from({ length: 4096 }, (_, value) => value.toString(16).padStart(3, "0"));

/** An id for a post that has none: a hash of its text, and its place among the posts of its file, from 1. */
export function stableId(text: string, place: number): string {
  const hash = hashText(text);
  const high = (hash / 2 ** 24) & 0xffffff;
  const low = hash & 0xffffff;
  return `${DIGITS[high >>> 12]}${DIGITS[high & 4095]}${DIGITS[low >>> 12]}${DIGITS[low & 4095]}-${place}`;
}
