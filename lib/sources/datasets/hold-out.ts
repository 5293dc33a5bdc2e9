import { buf as crc32 } from "crc-32";
import type { PostSource } from "../source";

/** One text in this many is held out of Sentiment140: 31,844 of its 1,600,000 rows. */
export const SENTIMENT140_DIVISOR = 50;

// Unicode's white space and the four ASCII separators, which is what Python's `str.split` splits on.
// eslint-disable-next-line no-control-regex
const SPACE = /[\p{White_Space}\x1c-\x1f]+/u;
const BEYOND_LATIN_1 = /[\u0100-\uffff]/;

/**
 * Whether a text belongs to the test part: the CRC-32 of its lower-cased, space-collapsed form is divisible by `divisor`.
 * The text alone decides, so no repeat lands on both sides, and the order of rows does not matter.
 */
export function isHeldOut(text: string, divisor: number = SENTIMENT140_DIVISOR): boolean {
  const plain = plainForm(text);
  return isDivisible(Buffer.from(plain, BEYOND_LATIN_1.test(plain) ? "utf8" : "latin1"), divisor);
}

/** The same rule for a data set in UTF-8. It differs only on texts whose accented letters are all in Latin-1. */
export function isHeldOutInUtf8(text: string, divisor: number): boolean {
  return isDivisible(Buffer.from(plainForm(text)), divisor);
}

function isDivisible(bytes: Buffer, divisor: number): boolean {
  return (crc32(bytes) >>> 0) % divisor === 0;
}

function plainForm(text: string): string {
  return text.toLowerCase().split(SPACE).filter(Boolean).join(" ");
}

/** One side of a source that has no test file of its own. Read the source once for each side. */
export async function* holdOut(source: PostSource, part: "train" | "test", divisor?: number): PostSource {
  for await (const batch of source) {
    yield { ...batch, posts: batch.posts.filter((post) => isHeldOut(post.text, divisor) === (part === "test")) };
  }
}
