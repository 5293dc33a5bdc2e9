const DAY_MS = 86_400_000;
const MAX_DAYS_KEPT = 4096;
const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, "0"));
/** By days since 1970, as in `2024-05-01T`. Formatting a Date costs as much as all the rest of a row. */
const days = new Map<number, string>();

/** What `Date.prototype.toJSON` gives: null for a time that a Date cannot hold. */
export function isoTime(milliseconds: number | null): string | null {
  if (milliseconds === null) return null;
  if (!Number.isInteger(milliseconds) || Math.abs(milliseconds) > 8e15) return new Date(milliseconds).toJSON();
  const day = Math.floor(milliseconds / DAY_MS);
  const sinceMidnight = milliseconds - day * DAY_MS;
  const seconds = Math.floor(sinceMidnight / 1000);
  const clock = `${TWO_DIGITS[Math.floor(seconds / 3600)]}:${TWO_DIGITS[Math.floor(seconds / 60) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  return `${days.get(day) ?? formatDay(day)}${clock}.${String(sinceMidnight % 1000).padStart(3, "0")}Z`;
}

function formatDay(day: number): string {
  if (days.size === MAX_DAYS_KEPT) days.clear();
  const text = new Date(day * DAY_MS).toISOString().replace(/T.*/, "T");
  days.set(day, text);
  return text;
}
