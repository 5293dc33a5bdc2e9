import type { Dates } from "./messages.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** In milliseconds since 1970. The end is not part of it. */
export type Span = [start: number, end: number];

const STYLES = {
  clock: { timeStyle: "short" },
  day: { month: "short", day: "numeric" },
  month: { month: "short", year: "numeric" },
  date: { dateStyle: "medium" },
  moment: { dateStyle: "medium", timeStyle: "short" },
  fields: { year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit" },
} satisfies Record<string, Intl.DateTimeFormatOptions>;

const formats = new Map<string, Intl.DateTimeFormat>();
let timeZone = "UTC";

/** Every time on the page is then shown by this zone's clocks. */
export function setTimeZone(zone: string): void {
  if (zone !== timeZone) formats.clear();
  timeZone = zone;
}

export function currentTimeZone(): string {
  return timeZone;
}

function format(style: keyof typeof STYLES): Intl.DateTimeFormat {
  const found = formats.get(style) ?? new Intl.DateTimeFormat("en", { timeZone, hourCycle: "h23", ...STYLES[style] });
  formats.set(style, found);
  return found;
}

export function spanOf({ start, end }: Dates): Span {
  return [Date.parse(start), Date.parse(end)];
}

export function overlaps(one: Span, other: Span): boolean {
  return one[0] < other[1] && other[0] < one[1];
}

/** As a `datetime-local` field holds it: 2009-06-01T12:00. */
export function fieldText(time: number): string {
  const parts = format("fields").formatToParts(time);
  const { year, month, day, hour, minute } = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
  return `${year.padStart(4, "0")}-${month}-${day}T${hour}:${minute}`;
}

export function startsDay(time: number): boolean {
  return fieldText(time).slice(0, 10) !== fieldText(time - 1).slice(0, 10);
}

export function momentText(time: number): string {
  return format("moment").format(time);
}

export function dayText(time: number): string {
  return format("day").format(time);
}

/** The days that a span touches. */
export function daysText([start, end]: Span): string {
  return format("date").formatRange(start, Math.max(start, end - 1));
}

export function spanText(span: Span): string {
  return span.every(startsDay) ? daysText(span) : format("moment").formatRange(...span);
}

/** Without the times, once there are a few days. */
export function briefText(span: Span): string {
  return span[1] - span[0] > 2 * DAY ? daysText(span) : spanText(span);
}

/** A tick of a time axis whose ticks are `step` apart. */
export function tickText(time: number, step: number): string {
  if (step >= 28 * DAY) return format("month").format(time);
  return step >= DAY || startsDay(time) ? dayText(time) : format("clock").format(time);
}

/** Of a window such as `15m`. */
export function lengthOf(window: string): number {
  return parseInt(window) * (window.endsWith("d") ? DAY : window.endsWith("h") ? HOUR : MINUTE);
}

/** To follow "per": "minute", "6 hours". */
export function lengthText(length: number): string {
  const units = { day: DAY, hour: HOUR, minute: MINUTE };
  const [name, unit] = Object.entries(units).find(([, size]) => length % size === 0) ?? ["second", 1000];
  return length === unit ? name : `${length / unit} ${name}s`;
}
