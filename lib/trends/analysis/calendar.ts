import { InputError } from "../../errors";
import { DAY, HOUR, MINUTE } from "../windows";

/** In milliseconds since 1970. The end is not part of it. */
export type Span = [start: number, end: number];

/** The offsets of one UTC day, in which clocks change at most once. */
interface DayOffsets {
  before: number;
  changesAt: number;
  after: number;
}

const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/**
 * Windows by the clocks of a time zone, where a day may have 23 or 25 hours. A "clock time" is what those clocks show,
 * written as the milliseconds of that date and time in UTC.
 */
export class Calendar {
  readonly timeZone: string = "UTC";
  private readonly format?: Intl.DateTimeFormat;
  private readonly days = new Map<number, DayOffsets>();

  constructor(timeZone = "UTC") {
    if (timeZone === "UTC") return;
    try {
      this.format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
    } catch {
      throw new InputError(
        `${JSON.stringify(timeZone.slice(0, 60))} is no time zone. Name a place, such as Europe/Paris or America/New_York.`,
      );
    }
    this.timeZone = this.format.resolvedOptions().timeZone;
  }

  /** How far the clocks are ahead of UTC. */
  offsetAt(time: number): number {
    if (this.format === undefined) return 0;
    const { before, changesAt, after } = this.offsetsOn(time);
    return time < changesAt ? before : after;
  }

  startOf(time: number, length: number): number {
    const offset = this.offsetAt(time);
    const clockTime = Math.floor((time + offset) / length) * length;
    // The hour that is repeated when clocks go back has short windows of its own.
    return length <= HOUR ? clockTime - offset : this.timeAt(clockTime);
  }

  /** The end of the window that holds `time`. */
  endOf(time: number, length: number): number {
    if (length <= HOUR) return this.startOf(time, length) + length;
    return this.timeAt((Math.floor((time + this.offsetAt(time)) / length) + 1) * length);
  }

  /** Whole days keep the time of day, and any other length is exact. */
  shift(time: number, length: number): number {
    return length % DAY === 0 ? this.timeAt(time + this.offsetAt(time) + length) : time + length;
  }

  /** When the clocks first show this clock time, or skip it. */
  timeAt(clockTime: number): number {
    if (this.format === undefined) return clockTime;
    const [early, late] = [clockTime - DAY, clockTime + DAY].map((near) => clockTime - this.offsetAt(near));
    const shows = (time: number): boolean => time + this.offsetAt(time) === clockTime;
    if (shows(early)) return early;
    if (shows(late)) return late;
    return Math.min(this.offsetsOn(late).changesAt, this.offsetsOn(early).changesAt);
  }

  /** ISO 8601. Outside UTC it has the local date and time, and the offset. */
  write(time: number): string {
    const offset = Math.round(this.offsetAt(time) / MINUTE) * MINUTE;
    const written = new Date(time + offset).toISOString();
    if (this.timeZone === "UTC") return written;
    return `${written.slice(0, -5)}${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
  }

  /** Reads ISO 8601, in which a date is its whole day, and a time is local unless it has an offset. */
  read(text: string): Span {
    const [, date, time, zone] = MOMENT.exec(text) ?? [];
    const parsed = Date.parse(`${date}T${time ?? "00:00"}${zone ?? "Z"}`);
    // Date.parse takes 30 February for a day in March.
    if (Number.isNaN(parsed) || !new Date(`${date}T00:00Z`).toISOString().startsWith(date)) {
      throw new InputError(
        `${JSON.stringify(text.slice(0, 60))} is not a date such as 2020-04-03, or a time such as 2020-04-03T15:00.`,
      );
    }
    const start = zone === undefined ? this.timeAt(parsed) : parsed;
    return [start, time === undefined ? this.timeAt(parsed + DAY) : start];
  }

  /** Remembered, because asking Intl costs more than all else that is done with a post. */
  private offsetsOn(time: number): DayOffsets {
    const day = Math.floor(time / DAY);
    let offsets = this.days.get(day);
    if (offsets !== undefined) return offsets;
    let [low, high] = [day * DAY, (day + 1) * DAY];
    const [before, after] = [this.askOffset(low), this.askOffset(high)];
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.askOffset(middle) === before) low = middle;
      else high = middle;
    }
    this.days.set(day, (offsets = { before, changesAt: before === after ? Infinity : high, after }));
    return offsets;
  }

  private askOffset(time: number): number {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(this.format?.format(time) ?? "") ?? [];
    return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  }
}
