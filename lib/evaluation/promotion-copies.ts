import { hashToken } from "../text/hash";
import { normalise } from "../text/normalise";

/** What copies of a post differ in: links, mentions, a leading RT, and anything with a digit in it. */
const VARYING = /^rt$|^@|^https?:|^www\.|\p{N}/u;
const WORD = /[\p{L}\p{M}]+|\p{Extended_Pictographic}/gu;
/** In a shorter text, one word more or less makes another post. */
const LEAST_WORDS = 6;

/** Numbers that two posts share if they have the same label and, but for one word each, the same words. */
export function signaturesOf({ text, label }: { text: string; label: string }): number[] {
  const parts = normalise(text).toLowerCase().split(/\s+/);
  const words = new Set(parts.flatMap((part) => (VARYING.test(part) ? [] : (part.match(WORD) ?? []))));
  // Sums of 40-bit hashes stay exact, and do not depend on the words' order.
  const hashes = [...words].map((word) => hashToken(word) * 256 + (hashToken(`${word} `) & 255));
  const whole = hashes.reduce((sum, hash) => sum + hash, hashToken(label));
  return hashes.length < LEAST_WORDS ? [whole] : [whole, ...hashes.map((hash) => whole - hash)];
}

/** Groups near-copies, each with the first post that it is a copy of. A flood of one post then counts as one post. */
export function groupCopies<Post extends { signatures: readonly number[] }>(posts: Iterable<Post>): Post[][] {
  const groups: Post[][] = [];
  const bySignature = new Map<number, Post[]>();
  for (const post of posts) {
    const shared = post.signatures.find((signature) => bySignature.has(signature));
    const group = (shared === undefined ? undefined : bySignature.get(shared)) ?? [];
    if (group.push(post) > 1) continue;
    groups.push(group);
    for (const signature of post.signatures) bySignature.set(signature, group);
  }
  return groups;
}
