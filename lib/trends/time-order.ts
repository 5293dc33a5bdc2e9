import { TOLERANCE_MS } from "./event-clock";
import { MINUTE } from "./windows";

/** A partition with this many posts held need not be read for now. */
const PAUSE_AT = 10_000;
/** Fewer posts than this are a trickle, whose counts should not be kept waiting for long. */
const FEW_POSTS = 1000;
/** How long a partition that shows nothing is waited for, when it is not known whether more is on its way. */
const PATIENCE_MS = { few: 10_000, many: 60_000 };
/** A partition stands at the earliest of its next few posts, so that one wrong date does not hold it back. */
const LOOK_AHEAD = 8;
/** When a partition goes back in time, the others may pass on this many posts before they have to follow. */
const MAX_OVERTAKING = 2000;

export interface Held {
  offset: number;
  time: number;
  /** By the wall clock. */
  readAt: number;
}

class Queue<Post extends Held> {
  private posts: Post[] = [];
  private next = 0;
  /** The earliest time of its next few posts. */
  time = Infinity;
  lastReadAt = 0;
  /** It has been silent for too long, and is not waited for until it has a post again. */
  isIdle = false;

  /** `backlogEnd` is the offset up to which it is known to have posts that were not read, or 0. */
  constructor(
    readonly partition: number,
    public backlogEnd: number,
  ) {}

  get length(): number {
    return this.posts.length - this.next;
  }

  get first(): Post {
    return this.posts[this.next];
  }

  push(post: Post): void {
    if (this.posts.push(post) - this.next <= LOOK_AHEAD && post.time < this.time) this.time = post.time;
  }

  take(): Post {
    const post = this.posts[this.next++];
    if (this.next * 2 >= this.posts.length) [this.posts, this.next] = [this.posts.slice(this.next), 0];
    this.time = this.timeFrom(-Infinity);
    return post;
  }

  /** The earliest time of its next few posts that is not before `floor`. */
  timeFrom(floor: number): number {
    const { posts, next } = this;
    let time = Infinity;
    for (let at = Math.min(next + LOOK_AHEAD, posts.length) - 1; at >= next; at--) {
      if (posts[at].time < time && posts[at].time >= floor) time = posts[at].time;
    }
    return time;
  }

  /** The others wait until it shows two posts, as a single one may have a wrong date. */
  get isAwaited(): boolean {
    return this.length < 2 && !this.isIdle;
  }
}

/**
 * Merges partitions by their posts' times. In a replay one fetch of a partition spans hours, so a post is passed on only
 * when every other partition has shown a later one, or has nothing more to come. Live posts are not held.
 */
export class TimeOrder<Post extends Held> {
  private readonly queues: Queue<Post>[] = [];
  private readonly byPartition: Queue<Post>[] = [];
  held = 0;
  /** Posts since the last live one. A few old dates among live posts are no replay. */
  private sinceLive = Infinity;
  private backlogs = 0;
  private holdingSince = 0;
  /** The time of the posts that are being passed on, and how many of them have overtaken earlier ones. */
  private time = -Infinity;
  private overtaking = 0;

  /** `backlogEnds` has every partition: its end if it has posts that are waiting to be read, and otherwise 0. */
  constructor(
    backlogEnds: ReadonlyMap<number, number>,
    private readonly onPost: (post: Post, partition: number) => void,
  ) {
    for (const [partition, end] of backlogEnds) {
      this.queues.push((this.byPartition[partition] = new Queue(partition, end)));
      if (end > 0) this.backlogs++;
    }
  }

  add(post: Post, partition: number): void {
    const queue = this.byPartition[partition];
    const isLive = post.readAt - post.time < MINUTE;
    this.sinceLive = isLive ? 0 : this.sinceLive + 1;
    if (queue.backlogEnd > 0 && (isLive || post.offset + 1 >= queue.backlogEnd)) this.endBacklog(queue);
    if (this.held === 0 && (!this.isReplay() || this.queues.length === 1)) return this.onPost(post, partition);
    if (this.held++ === 0) this.holdingSince = post.readAt;
    queue.lastReadAt = post.readAt;
    queue.isIdle = false;
    queue.push(post);
    // Only a partition's first few posts can change whose turn it is.
    if (queue.length <= LOOK_AHEAD || !this.isReplay()) this.release();
  }

  isPaused(partition: number): boolean {
    return this.byPartition[partition].length >= PAUSE_AT;
  }

  /** Whether the posts that are held are so few that they are likely to be the last. */
  holdsFew(): boolean {
    return this.held < FEW_POSTS;
  }

  /** Whether a partition has kept the others waiting since this time. */
  isWaitingSince(time: number): boolean {
    return this.held > 0 && this.queues.some((queue) => queue.isAwaited && this.silentSince(queue) <= time);
  }

  /** Call it from time to time, with how far each partition has been read. It gives up on those that stay silent. */
  tick(now: number, read: ReadonlyMap<number, number>): void {
    const patience = this.holdsFew() ? PATIENCE_MS.few : PATIENCE_MS.many;
    for (const queue of this.queues) {
      if (this.held === 0 && now - this.holdingSince >= PATIENCE_MS.many) queue.isIdle = false;
      const isSilent = this.held > 0 && queue.isAwaited && now - this.silentSince(queue) >= patience;
      if (isSilent) queue.isIdle = true;
      if (isSilent || (read.get(queue.partition) ?? 0) >= queue.backlogEnd) this.endBacklog(queue);
    }
    this.release();
  }

  /** Says that these partitions have been read to their ends, and that nothing was on its way to them at `time`. */
  complete(partitions: number[], time: number): void {
    const silent = partitions.map((partition) => this.byPartition[partition]).filter((one) => one.lastReadAt <= time);
    const wereIdle = silent.map(({ isIdle }) => isIdle);
    // While others have so much, a partition with nothing is not in use. Otherwise more may follow on all of them.
    const isUneven = this.queues.some(({ partition }) => this.isPaused(partition));
    for (const queue of silent) queue.isIdle = true;
    this.release(isUneven ? Infinity : time);
    if (!isUneven) silent.forEach((queue, at) => (queue.isIdle = wereIdle[at]));
  }

  /** Passes on all that is held. */
  flush(): void {
    while (this.held > 0) this.passOn(this.nextQueue());
  }

  /** The offset of each partition's first post that has not been passed on, given how far each has been read. */
  offsets(read: ReadonlyMap<number, number>): Map<number, number> {
    const offsets = new Map(read);
    for (const queue of this.queues) if (queue.length > 0) offsets.set(queue.partition, queue.first.offset);
    return offsets;
  }

  private release(readBy = Infinity): void {
    if (!this.isReplay()) return this.flush();
    while (this.held > 0) {
      for (const queue of this.queues) if (queue.isAwaited) return;
      const queue = this.nextQueue();
      if (queue.first.readAt > readBy) return;
      this.passOn(queue);
    }
  }

  /** Where one sorted file follows another, each partition goes back in time, and all finish the first file first. */
  private nextQueue(): Queue<Post> {
    const floor = this.time - TOLERANCE_MS;
    let earliest = this.queues[0];
    let onward = earliest;
    let onwardTime = Infinity;
    for (const queue of this.queues) {
      if (queue.time < earliest.time) earliest = queue;
      const time = queue.time >= floor ? queue.time : queue.timeFrom(floor);
      if (time >= onwardTime) continue;
      onward = queue;
      onwardTime = time;
    }
    if (onward === earliest && onwardTime < Infinity) this.overtaking = 0;
    const goesOn = onwardTime < Infinity && this.overtaking++ < MAX_OVERTAKING;
    if (!goesOn) this.overtaking = 0;
    this.time = goesOn ? onwardTime : earliest.time;
    return goesOn ? onward : earliest;
  }

  private passOn(queue: Queue<Post>): void {
    this.held--;
    this.onPost(queue.take(), queue.partition);
  }

  private isReplay(): boolean {
    return this.sinceLive >= LOOK_AHEAD || this.backlogs > 0;
  }

  private silentSince(queue: Queue<Post>): number {
    return Math.max(queue.lastReadAt, this.holdingSince);
  }

  private endBacklog(queue: Queue<Post>): void {
    if (queue.backlogEnd > 0) this.backlogs--;
    queue.backlogEnd = 0;
  }
}
