import { counted } from "../format/numbers";
import { EventClock } from "./event-clock";
import { dateFault } from "./post-time";

/** Fewer posts than this, or a smaller share, are a few wrong dates, which do no harm. */
const MIN_POSTS = 10;
const MIN_SHARE = 0.01;

export function outOfOrderNotice(posts: number): string {
  return (
    `${counted(posts, "post")} came out of the order of their dates. The charts count them, but they raise no alerts. ` +
    "For alerts, send posts oldest first, or give the file to `undertone trends`, which sorts it."
  );
}

/** Tells a sender whether the `trends` service will find its posts too far out of order to judge. */
export class OrderCheck {
  private posts = 0;
  private strays = 0;
  private readonly clock = new EventClock<{ time: number }>({ onStray: () => this.strays++ });
  private now = Date.now();

  /** In the order of sending. */
  add(createdAt: number | null): void {
    if (createdAt !== null && createdAt > this.now) this.now = Date.now();
    if (createdAt === null || dateFault(createdAt, this.now) !== undefined) return;
    this.posts++;
    this.clock.add({ time: createdAt });
  }

  notice(): string | undefined {
    this.clock.flush();
    return this.strays >= Math.max(MIN_POSTS, MIN_SHARE * this.posts) ? outOfOrderNotice(this.strays) : undefined;
  }
}
