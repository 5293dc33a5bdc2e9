import { InputError } from "../errors";
import { DAY, HOUR, MINUTE } from "./windows";

const CHOICES = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 6 * HOUR, DAY, 7 * DAY];
const UNITS: Record<string, number> = { s: 1000, m: MINUTE, h: HOUR, d: DAY };
const MAX_WINDOWS = 400;
const MIN_WINDOWS = 12;
const MIN_POSTS_PER_WINDOW = 20;
/** This share of the dates at either end is left out of the span, so that a few wrong ones do not stretch it. */
const TRIMMED = 0.01;

/** Picks the length of window that suits some dates. */
export class WindowChoice {
  private readonly postsByHour = new Map<number, number>();
  private count = 0;
  private earliest = Infinity;
  private latest = -Infinity;
  /** The longest choice, up to a day, of which every date is a multiple. */
  private precision = CHOICES.indexOf(DAY);

  add(time: number): void {
    const hour = Math.floor(time / HOUR);
    this.postsByHour.set(hour, (this.postsByHour.get(hour) ?? 0) + 1);
    this.count++;
    this.earliest = Math.min(this.earliest, time);
    this.latest = Math.max(this.latest, time);
    while (this.precision > 0 && time % CHOICES[this.precision] !== 0) this.precision--;
  }

  /** True when every date is a midnight in UTC, as dates with no time are. */
  get hasOnlyDays(): boolean {
    return this.count > 0 && CHOICES[this.precision] === DAY;
  }

  /** The shortest that gives a chart few enough windows, each with enough posts, and is no finer than the dates. */
  choose(): number {
    if (this.count === 0) return DAY;
    const span = Math.min(this.hourAt(1 - TRIMMED) + HOUR, this.latest) - Math.max(this.hourAt(TRIMMED), this.earliest);
    const most = Math.min(Math.max(this.count / MIN_POSTS_PER_WINDOW, MIN_WINDOWS), MAX_WINDOWS);
    return CHOICES.slice(this.precision).find((length) => span / length <= most) ?? CHOICES[CHOICES.length - 1];
  }

  /** The start of the hour by whose end this share of the posts had been made. */
  private hourAt(share: number): number {
    let seen = 0;
    const hours = [...this.postsByHour].sort(([one], [other]) => one - other);
    return HOUR * (hours.find(([, posts]) => (seen += posts) >= share * this.count)?.[0] ?? 0);
  }
}

/** Such as 15m, 1h or 7d. */
export function formatWindow(length: number): string {
  if (length % DAY === 0) return `${length / DAY}d`;
  return length % HOUR === 0 ? `${length / HOUR}h` : `${length / MINUTE}m`;
}

/** With a `name`, its error is a whole sentence. */
export function parseWindow(text: string, name?: string): number {
  const [, count, unit] = /^([1-9]\d{0,3})([smhd])$/.exec(text) ?? [];
  const length = Number(count) * UNITS[unit];
  if (length % MINUTE === 0) return length;
  const rule = "must be a whole number of minutes, hours or days, such as 15m, 1h or 7d";
  throw new InputError(name === undefined ? rule : `"${name}" ${rule}.`);
}
