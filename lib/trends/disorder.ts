import type { OutOfOrder } from "../../schemas/records";
import { counted } from "../format/numbers";
import { EventClock } from "./event-clock";
import { dateFault } from "./post-time";
import { HOUR } from "./windows";

/** Fewer posts than this, or a smaller share of the latest ones, are a few wrong dates, which do no harm. */
const MIN_POSTS = 10;
const MIN_SHARE = 0.05;
/** After this long with none, the next posts that are out of order are counted afresh. */
const RUN_MS = HOUR;

export type { OutOfOrder };

export function outOfOrderNotice(posts: number): string {
  return (
    `${counted(posts, "post")} came out of the order of their dates. The charts count them, but they raise no alerts. ` +
    "For alerts, send posts oldest first, or give the file to `undertone trends`, which sorts it."
  );
}

/** Keeps count of the latest run of posts that came out of order. */
export class DisorderTally {
  /** Those that are not yet enough to be mentioned. */
  private few: OutOfOrder | null = null;

  constructor(public latest: OutOfOrder | null = null) {}

  /** `share` is the event clock's, with this post. */
  add(time: number, share: number, now: number): void {
    if (share < MIN_SHARE / 4) this.few = null;
    this.few = merged(this.few, { posts: 1, from: time, until: time, seenAt: now });
    const run = this.latest !== null && now - this.latest.seenAt < RUN_MS ? this.latest : null;
    if (share < MIN_SHARE || (run === null && this.few.posts < MIN_POSTS)) return;
    this.latest = merged(run, this.few);
    this.few = null;
  }
}

function merged(earlier: OutOfOrder | null, later: OutOfOrder): OutOfOrder {
  if (earlier === null) return later;
  const [from, until] = [Math.min(earlier.from, later.from), Math.max(earlier.until, later.until)];
  return { posts: earlier.posts + later.posts, from, until, seenAt: later.seenAt };
}

/** Tells a sender whether the `trends` service will find its posts too far out of order to judge. */
export class OrderCheck {
  private readonly tally = new DisorderTally();
  private readonly clock: EventClock<{ time: number }> = new EventClock({
    onStray: ({ time }) => this.tally.add(time, this.clock.strayShare, 0),
  });
  private now = Date.now();

  /** In the order of sending. */
  add(createdAt: number | null): void {
    if (createdAt !== null && createdAt > this.now) this.now = Date.now();
    if (createdAt !== null && dateFault(createdAt, this.now) === undefined) this.clock.add({ time: createdAt });
  }

  notice(): string | undefined {
    this.clock.flush();
    return this.tally.latest === null ? undefined : outOfOrderNotice(this.tally.latest.posts);
  }
}
