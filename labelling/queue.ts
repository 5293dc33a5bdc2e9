import { detach } from "../lib/format/clip";
import { keyOf, type Decisions, type SavedPost } from "./entries";

/** More than anyone labels in one run, and a bound on memory whatever the size of the file. */
const QUEUE_LIMIT = 20_000;

interface Candidate {
  post: SavedPost;
  /** The lowest comes first. */
  rank: number;
}

/**
 * The posts still to be labelled, each text once: by rank, and equals in the file's order. Posts may
 * be offered while others are being labelled, and never take the place of the one that is being shown.
 */
export class Queue {
  /** Those whose place is settled, by key: the one being shown, and those that were put back. */
  private front = new Map<string, SavedPost>();
  private candidates = new Map<string, Candidate>();
  /** A post of this rank or higher can no longer get in. */
  private threshold = Infinity;
  /** True once a post has been left out for lack of room. */
  overflowed = false;

  constructor(
    private readonly decided: Decisions,
    private readonly limit = QUEUE_LIMIT,
  ) {}

  get length(): number {
    return this.front.size + this.candidates.size;
  }

  /** The post to show. */
  current(): SavedPost | undefined {
    if (this.front.size === 0) this.settleNext();
    const [post] = this.front.values();
    return post;
  }

  remove(key: string): void {
    this.front.delete(key);
  }

  /** Puts posts before all others. */
  putBack(posts: SavedPost[]): void {
    this.front = new Map([...posts.map((post) => [keyOf(post), post] as const), ...this.front]);
  }

  offer({ id, text, createdAt, author }: SavedPost, rank: number): void {
    if (rank >= this.threshold) return;
    const key = keyOf({ text });
    if (this.decided.has(key) || this.front.has(key)) return;
    // A text takes the lowest rank of its copies, so that a random draw gives each row the same chance.
    if (rank >= (this.candidates.get(key)?.rank ?? Infinity)) return;
    const post = { id: detach(id), text: detach(text), createdAt, author: author && detach(author) };
    this.candidates.set(key, { post, rank });
    if (this.candidates.size >= 2 * this.limit) this.trim();
  }

  /** Drops the candidates that are past the limit. */
  trim(): void {
    if (this.candidates.size <= this.limit) return;
    const ranked = [...this.candidates].sort(([, one], [, other]) => one.rank - other.rank);
    this.candidates = new Map(ranked.slice(0, this.limit));
    this.threshold = ranked[this.limit][1].rank;
    this.overflowed = true;
  }

  private settleNext(): void {
    if (this.candidates.size === 0) return;
    const [key, { post }] = [...this.candidates].reduce((least, entry) =>
      entry[1].rank < least[1].rank ? entry : least,
    );
    this.candidates.delete(key);
    this.front.set(key, post);
  }
}
