import { EVERY_POST } from "./dataset";

export interface Sampled {
  /** Posts with the lowest are kept. With random ones, each watch's sample is a random one. */
  priority: number;
  /** How much of the capacity it takes. */
  size: number;
  watches: readonly string[];
}

/** The watch `all` stands for every other post too, so it gets this many times the room. */
const ROOM_OF_ALL = 4;

/** A sample of each watch's posts, within one bound. Watches get equal room, so a small one keeps all its posts. */
export class WatchSample<Post extends Sampled> {
  private posts: Post[] = [];
  private size = 0;
  /** A watch's sample is all its posts with a priority below this. */
  private readonly limits = new Map<string, number>();

  constructor(private readonly capacity: number) {}

  /** Says whether `add` would keep such a post, which spares making it. */
  wants(priority: number, watches: readonly string[]): boolean {
    for (const watch of watches) if (this.takes(watch, priority)) return true;
    return false;
  }

  add(post: Post): void {
    this.posts.push(post);
    if ((this.size += post.size) > 1.5 * this.capacity) this.trim();
  }

  /** Each with only the watches in whose sample it is. */
  list(): Post[] {
    if (this.size > this.capacity) this.trim();
    return this.posts.map((post) => ({
      ...post,
      watches: post.watches.filter((watch) => this.takes(watch, post.priority)),
    }));
  }

  private takes(watch: string, priority: number): boolean {
    return priority < (this.limits.get(watch) ?? Infinity);
  }

  /** Keeps the first so many posts of every watch, for the largest number that fits. */
  private trim(): void {
    const seen = new Map<string, number>();
    const placed = this.posts
      .sort((one, other) => one.priority - other.priority)
      .map((post) => {
        const places = post.watches.map((watch) => {
          if (!this.takes(watch, post.priority)) return Infinity;
          const place = (seen.get(watch) ?? 0) + (watch === EVERY_POST ? 1 / ROOM_OF_ALL : 1);
          seen.set(watch, place);
          return place;
        });
        return { post, places, first: Math.min(...places) };
      });
    let size = 0;
    const byPlace = placed.toSorted((one, other) => one.first - other.first);
    const cutAt = byPlace.find(({ post }) => (size += post.size) > this.capacity)?.first ?? Infinity;
    for (const { post, places } of placed) {
      for (const [at, watch] of post.watches.entries()) {
        if (places[at] >= cutAt && this.takes(watch, post.priority)) this.limits.set(watch, post.priority);
      }
    }
    this.posts = placed.filter(({ first }) => first < cutAt).map(({ post }) => post);
    this.size = this.posts.reduce((sum, post) => sum + post.size, 0);
  }
}
