// Days are counted in UTC, so every time on this page is shown in UTC.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** In milliseconds since 1970. The end is not part of it. */
export type Span = [start: number, end: number];

function utc(options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("en", { timeZone: "UTC", hourCycle: "h23", ...options });
}

const CLOCK = utc({ timeStyle: "short" });
const DAY_OF_YEAR = utc({ month: "short", day: "numeric" });
const MONTH = utc({ month: "short", year: "numeric" });
const DATE = utc({ dateStyle: "medium" });
const DATE_TIME = utc({ dateStyle: "medium", timeStyle: "short" });

export function momentText(time: number): string {
  return DATE_TIME.format(time);
}

export function spanText([start, end]: Span): string {
  const isWholeDays = start % DAY === 0 && end % DAY === 0;
  return isWholeDays ? DATE.formatRange(start, Math.max(start, end - 1)) : `${DATE_TIME.formatRange(start, end)} UTC`;
}

/** A tick of a time axis whose ticks are `step` apart. */
export function tickText(time: number, step: number): string {
  if (step >= 28 * DAY) return MONTH.format(time);
  return time % DAY === 0 ? DAY_OF_YEAR.format(time) : CLOCK.format(time);
}

/** To follow "per": "minute", "6 hours". */
export function lengthText(length: number): string {
  const units = { day: DAY, hour: HOUR, minute: MINUTE };
  const [name, unit] = Object.entries(units).find(([, size]) => length % size === 0) ?? ["second", 1000];
  return length === unit ? name : `${length / unit} ${name}s`;
}
