import { createHash } from "node:crypto";
import { MAX_POSTS } from "../../../lib/models/adapted/adapt";
import type { Labelled } from "../../../lib/pipeline/feedback/view";

/** Fewer reviews than this could not both teach a candidate and prove it. */
const LEAST_TO_SPLIT = 150;
/** While labels keep coming, a new candidate waits for this many, or for a tenth of all. */
const LEAST_NEWS = 10;

/** What one candidate learns from. */
export interface Lessons {
  /** The first of each group of near-copies. */
  posts: { text: string; label: string }[];
  seen: number[];
  /** The same for the same base and posts. */
  run: string;
}

export function lessonsOf(base: string, groups: readonly Labelled[][], heldOut: readonly Labelled[] = []): Lessons {
  const excluded = new Set(heldOut);
  const taught = groups.filter((group) => group.every((post) => !excluded.has(post)));
  const posts = taught.slice(-MAX_POSTS).map(([{ text, label }]) => ({ text, label }));
  const lines = posts.map((post) => JSON.stringify(post)).sort();
  const run = createHash("sha256").update(base).update(lines.join("\n")).digest("hex").slice(0, 16);
  return { posts, seen: taught.flat().map(({ hash }) => hash), run };
}

/**
 * Of reviews that came all at once, the two thirds to keep for a trial. A candidate that learned them all could not be
 * tested. They are chosen by hash, since a file may be sorted by label.
 */
export function reviewsToHoldOut(unscored: readonly Labelled[], labelCount: number): Labelled[] {
  const third = Math.floor(unscored.length / 3);
  if (unscored.length < LEAST_TO_SPLIT || third <= labelCount - unscored.length) return [];
  return unscored.toSorted((one, other) => one.hash - other.hash).slice(third);
}

/** Whether so much is new that a candidate should not wait for a pause in the labelling. */
export function isMuchNew({ seen }: Lessons, learned: readonly number[]): boolean {
  const old = new Set(learned);
  return seen.filter((hash) => !old.has(hash)).length >= Math.max(LEAST_NEWS, seen.length / 10);
}
