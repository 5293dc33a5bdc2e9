import type { HashedTokens } from "./terms";

/** What an alert needs of a post, and all that is kept of it. */
export interface Sighting {
  id: string;
  text: string;
  author: string | null;
  label: string;
  time: number;
  /** The names of the watches that it matches, `all` among them. */
  watches: readonly string[];
}

/** A classified post, as the detector takes it. */
export interface Observation extends Sighting {
  /** The id of the model that gave the label. */
  model: string;
  features: HashedTokens;
  /** A busy minute of live posts is judged from a sample, which bounds the work at any rate. */
  isLive?: boolean;
}

const MAX_TEXT_LENGTH = 500;
const MAX_NAME_LENGTH = 200;

export function toSighting({ id, text, author, label, time, watches }: Sighting): Sighting {
  return {
    id: clip(id, MAX_NAME_LENGTH),
    text: clip(text, MAX_TEXT_LENGTH),
    author: author && clip(author, MAX_NAME_LENGTH),
    label,
    time,
    watches,
  };
}

/** Copies what it keeps, because a slice would hold the whole text in memory. */
function clip(text: string, length: number): string {
  return text.length <= length ? text : Buffer.from(`${text.slice(0, length - 1).toWellFormed()}…`).toString();
}

/** The latest posts of a watch or a term, in fixed memory. */
export class RecentPosts {
  private readonly ring: Sighting[] = [];
  /** How many were ever added. */
  count = 0;

  constructor(private readonly capacity: number) {}

  add(post: Sighting): void {
    this.ring[this.count++ % this.capacity] = post;
  }

  /** In the order in which they came. */
  list(): Sighting[] {
    const oldest = this.count % this.capacity;
    return [...this.ring.slice(oldest), ...this.ring.slice(0, oldest)];
  }
}
