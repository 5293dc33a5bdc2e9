import fc from "fast-check";
import { Calendar } from "../../../../lib/trends/analysis/calendar";
import { DAY, HOUR, MINUTE } from "../../../../lib/trends/windows";

// Among them: half-hour offsets, a half-hour change, and changes at midnight.
const ZONES = ["America/New_York", "Asia/Kathmandu", "Australia/Lord_Howe", "America/Sao_Paulo", "America/Havana"];

test.each(ZONES)("in %s, each day of a year is the times that have one date there", (timeZone) => {
  const calendar = new Calendar(timeZone);
  const dateOf = new Intl.DateTimeFormat("sv", { timeZone }).format;
  let days = 0;
  for (let start = calendar.read("2017-01-01")[0]; dateOf(start) < "2018"; start = calendar.endOf(start, DAY), days++) {
    const last = calendar.endOf(start, DAY) - 1;
    expect([dateOf(start - 1) < dateOf(start), dateOf(last), calendar.startOf(last, DAY)]).toEqual([
      true,
      dateOf(start),
      start,
    ]);
  }
  expect(days).toBe(365);
});

test("around a change of the clocks, every time lies in its window, and its written form reads back", () => {
  const calendar = new Calendar("America/New_York");
  const changes = fc.constantFrom(Date.UTC(2024, 2, 10, 7), Date.UTC(2024, 10, 3, 6));
  const lengths = fc.constantFrom(15 * MINUTE, HOUR, 2 * HOUR, 150 * MINUTE, 6 * HOUR, DAY, 7 * DAY);
  fc.assert(
    fc.property(changes, fc.integer({ min: -300, max: 300 }), lengths, (change, minutes, length) => {
      const time = change + minutes * MINUTE;
      expect(calendar.startOf(time, length)).toBeLessThanOrEqual(time);
      expect(calendar.endOf(time, length)).toBeGreaterThan(time);
      expect(Date.parse(calendar.write(time))).toBe(time);
    }),
  );
});

test("a day has 23 or 25 hours when the clocks change", () => {
  const hours = (date: string) => new Calendar("Europe/Paris").read(date).reduce((start, end) => end - start) / HOUR;
  expect(["2024-03-31", "2024-10-27", "2024-10-28"].map(hours)).toEqual([23, 25, 24]);
});

test("a wrong zone or date is named", () => {
  expect(() => new Calendar("Mars/Olympus")).toThrow(/"Mars\/Olympus" is no time zone/);
  for (const date of ["2023-02-30", "yesterday", ""]) expect(() => new Calendar().read(date)).toThrow(/is not a date/);
});
