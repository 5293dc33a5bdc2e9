import { median } from "./statistics";
import { DAY, MINUTE, startOfWindow } from "./windows";

/** A post waits for this many more, which decide whether its date may move the clock. */
const LOOK_AHEAD = 8;
/** A post this near to the clock is taken as part of the current minute. */
const TOLERANCE_MS = 10 * MINUTE;
/** With nothing to look ahead to, it takes this many posts to move the clock by more than a day. */
const MIN_POSTS_TO_JUMP = 3;
/** So many posts in a row from more than a day ago are a replay, and not stragglers. */
const POSTS_TO_RESTART = 200;

export interface ClockListener<Post> {
  /** The clock has moved on to the minute that starts at this time. */
  onMinute?(minute: number): void;
  /** The posts have gone back to an earlier time, and the clock will start again there. */
  onRestart?(): void;
  onPost?(post: Post): void;
  /** For a post that is too far from the clock to be part of its minute. */
  onStray(post: Post): void;
}

/** Tells the time from the posts' own dates. It follows most of them, so a few wrong ones do not move it. */
export class EventClock<Post extends { time: number }> {
  private readonly waiting: Post[] = [];
  private longAgoInARow = 0;

  constructor(
    private readonly listener: ClockListener<Post>,
    /** The start of the current minute, or null before the first post. */
    public minute: number | null = null,
  ) {}

  add(post: Post): void {
    if (this.waiting.push(post) > LOOK_AHEAD) this.release();
  }

  /** Passes on the posts that are waiting. */
  flush(): void {
    while (this.waiting.length > 0) this.release();
  }

  private release(): void {
    const { waiting, listener } = this;
    const [post] = waiting;
    if (this.minute === null || post.time >= this.minute + MINUTE) this.advance(post);
    waiting.shift();
    const offset = post.time - (this.minute as number);
    if (Math.abs(offset) <= TOLERANCE_MS) listener.onPost?.(post);
    else listener.onStray(post);
    this.longAgoInARow = offset < -DAY ? this.longAgoInARow + 1 : 0;
    if (this.longAgoInARow < POSTS_TO_RESTART) return;
    this.minute = null;
    listener.onRestart?.();
  }

  private advance(post: Post): void {
    const minute = startOfWindow(Math.min(post.time, median(this.waiting.map(({ time }) => time))), MINUTE);
    if (this.minute !== null) {
      const isUnsupported = minute - this.minute > DAY && this.waiting.length < MIN_POSTS_TO_JUMP;
      if (minute <= this.minute || isUnsupported) return;
    }
    this.minute = minute;
    this.listener.onMinute?.(minute);
  }
}
