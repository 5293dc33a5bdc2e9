/** A tweet or other short post, as every source gives it and the `posts` topic holds it. */
export interface Post {
  /** A string, because real ids exceed 2^53. Stable: the same post read twice has the same id. */
  id: string;
  text: string;
  /** The true label, where it is known. */
  label: string | null;
  /** Milliseconds since 1970, UTC. */
  createdAt: number | null;
  author: string | null;
  /** The kind of place it came from, such as `file` or `bluesky`. */
  source: string;
  /** A BCP 47 tag, where the source gave one. */
  lang: string | null;
}

export const NEGATIVE = "negative";
export const NEUTRAL = "neutral";
export const POSITIVE = "positive";
