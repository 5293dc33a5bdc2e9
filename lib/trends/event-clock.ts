import { median } from "./statistics";
import { DAY, MINUTE, startOfWindow } from "./windows";

/** A post waits for this many more, which decide whether its date may move the clock. */
const LOOK_AHEAD = 8;
/** A post this near to the clock is taken as part of the current minute. */
export const TOLERANCE_MS = 10 * MINUTE;
/** With nothing to look ahead to, it takes this many posts to move the clock by more than a day. */
const MIN_POSTS_TO_JUMP = 3;
/** So many posts in a row from more than a day ago are a replay, and not stragglers. */
const POSTS_TO_RESTART = 200;
/** Unless so many of them are more than the tolerance before the one they follow, as in a shuffled file. */
const MAX_STEPS_BACK = 20;
/** About how many of the latest posts `strayShare` describes. */
const STRAY_MEMORY = 100;
const MAX_SPANS = 100;

export interface ClockListener<Post> {
  /** The clock has moved on to the minute that starts at this time. */
  onMinute?(minute: number): void;
  /** The posts have gone back to an earlier time, and the clock will start again there. */
  onRestart?(): void;
  onPost?(post: Post): void;
  /** For a post that is too far from the clock to be part of its minute, or whose time the clock has been through. */
  onStray(post: Post): void;
}

export interface ClockState {
  /** The start of the current minute, or null before the first post. */
  minute: number | null;
  /** The first and the last minute of each stretch that the clock has been through, the latest last. */
  spans: [from: number, to: number][];
  /** Whether it is going through one of them again. */
  isRepeating: boolean;
}

/** Tells the time from the posts' own dates. It follows most of them, so a few wrong ones do not move it. */
export class EventClock<Post extends { time: number }> {
  private readonly waiting: Post[] = [];
  /** Posts in a row from more than a day ago, which may turn out to be the start of a replay. */
  private readonly longAgo: Post[] = [];
  /** Of the latest posts, from 0 to 1. */
  strayShare = 0;

  constructor(
    private readonly listener: ClockListener<Post>,
    readonly state: ClockState = { minute: null, spans: [], isRepeating: false },
  ) {}

  add(post: Post): void {
    this.waiting.push(post);
    while (this.waiting.length > LOOK_AHEAD) this.release();
  }

  /** Passes on the posts that are waiting. */
  flush(): void {
    while (this.waiting.length > 0) this.release();
    this.passStragglers();
  }

  private release(): void {
    const { waiting, longAgo, state } = this;
    const post = waiting[0];
    if (state.minute === null || post.time >= state.minute + MINUTE) this.advance(post);
    waiting.shift();
    const offset = post.time - (state.minute as number);
    if (offset >= -DAY) {
      if (longAgo.length > 0) this.passStragglers();
      this.pass(post, state.isRepeating || Math.abs(offset) > TOLERANCE_MS);
    } else if (longAgo.push(post) === POSTS_TO_RESTART) {
      const stepsBack = longAgo.filter(({ time }, at) => at > 0 && time < longAgo[at - 1].time - TOLERANCE_MS);
      const isOnward = post.time >= longAgo[0].time && stepsBack.length < MAX_STEPS_BACK;
      if (!isOnward) return this.passStragglers();
      state.minute = null;
      waiting.unshift(...longAgo.splice(0));
      this.listener.onRestart?.();
    }
  }

  private passStragglers(): void {
    for (const post of this.longAgo.splice(0)) this.pass(post, true);
  }

  private pass(post: Post, isStray: boolean): void {
    this.strayShare += (Number(isStray) - this.strayShare) / STRAY_MEMORY;
    // A share left to fade for good would become a denormal number, which is slow.
    if (this.strayShare < 1e-6) this.strayShare = 0;
    if (isStray) this.listener.onStray(post);
    else this.listener.onPost?.(post);
  }

  private advance(post: Post): void {
    const { state } = this;
    const next = this.waiting.slice(0, LOOK_AHEAD + 1).map(({ time }) => time);
    const minute = startOfWindow(Math.min(post.time, median(next)), MINUTE);
    if (state.minute !== null) {
      const isUnsupported = minute - state.minute > DAY && next.length < MIN_POSTS_TO_JUMP;
      if (minute <= state.minute || isUnsupported) return;
    }
    state.minute = minute;
    state.isRepeating = state.spans.some((span) => span[0] <= minute && minute <= span[1]);
    if (state.isRepeating) return;
    const latest = state.spans.at(-1);
    if (latest !== undefined && minute > latest[1] && minute - latest[1] <= DAY) latest[1] = minute;
    else if (state.spans.push([minute, minute]) > MAX_SPANS) state.spans.shift();
    this.listener.onMinute?.(minute);
  }
}
