import { MINUTE } from "./windows";

/** How long a post waits for partitions that have nothing to show. */
const MAX_WAIT_MS = 2000;
const MAX_HELD = 20_000;
/** A partition stands at the earliest of its next few posts, so that one wrong date does not hold it back. */
const LOOK_AHEAD = 8;

export interface Held {
  offset: number;
  time: number;
  /** By the wall clock. */
  readAt: number;
}

interface Queue<Post> {
  posts: Post[];
  next: number;
  time: number;
}

/**
 * Merges partitions by their posts' times. In a replay one fetch of a partition spans hours, so posts would otherwise
 * come far out of order. Live posts are not held.
 */
export class TimeOrder<Post extends Held> {
  private readonly queues = new Map<number, Queue<Post>>();
  private held = 0;
  /** Posts since the last live one. A few old dates among live posts are no replay. */
  private sinceLive = Infinity;

  constructor(
    partitions: Iterable<number>,
    private readonly onPost: (post: Post, partition: number) => void,
  ) {
    for (const partition of partitions) this.queues.set(partition, { posts: [], next: 0, time: Infinity });
  }

  add(post: Post, partition: number): void {
    this.sinceLive = isLive(post.time, post.readAt) ? 0 : this.sinceLive + 1;
    if (this.held === 0 && this.sinceLive < LOOK_AHEAD) return this.onPost(post, partition);
    const queue = this.queues.get(partition) as Queue<Post>;
    if (queue.posts.push(post) - queue.next <= LOOK_AHEAD) queue.time = Math.min(queue.time, post.time);
    this.held++;
    this.release(post.readAt);
  }

  /** Passes on the posts whose turn has come by `now`. With `Infinity`, all of them. */
  release(now: number): void {
    while (this.held > 0) {
      let first: [number, Queue<Post>] | undefined;
      let isAnyEmpty = false;
      for (const entry of this.queues) {
        if (entry[1].time === Infinity) isAnyEmpty = true;
        else if (first === undefined || entry[1].time < first[1].time) first = entry;
      }
      const [partition, queue] = first as [number, Queue<Post>];
      const hasWaited = now - queue.posts[queue.next].readAt >= MAX_WAIT_MS;
      if (isAnyEmpty && !hasWaited && this.held <= MAX_HELD && !isLive(queue.time, now)) return;
      this.onPost(this.take(queue), partition);
    }
  }

  /** The offset of each partition's first post that has not been passed on, given how far each has been read. */
  offsets(read: ReadonlyMap<number, number>): Map<number, number> {
    const offsets = new Map(read);
    for (const [partition, { posts, next }] of this.queues) {
      if (next < posts.length) offsets.set(partition, posts[next].offset);
    }
    return offsets;
  }

  private take(queue: Queue<Post>): Post {
    const post = queue.posts[queue.next++];
    this.held--;
    if (queue.next * 2 >= queue.posts.length) [queue.posts, queue.next] = [queue.posts.slice(queue.next), 0];
    const end = Math.min(queue.next + LOOK_AHEAD, queue.posts.length);
    queue.time = Infinity;
    for (let at = queue.next; at < end; at++) queue.time = Math.min(queue.time, queue.posts[at].time);
    return post;
  }
}

function isLive(time: number, now: number): boolean {
  return now - time < MINUTE;
}
