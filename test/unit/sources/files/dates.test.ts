import fc from "fast-check";
import { DateReading } from "../../../../lib/sources/fields/date-reading";
import { parseDate } from "../../../../lib/sources/fields/dates";
import { fileReader } from "../../../support/reading";

const read = fileReader();

test.each([
  "2020-04-23T15:04:00Z",
  "2020-04-23 15:04",
  "2020/4/23 15:04:00.000",
  "2020-04-23T17:04:00+02:00",
  "2020-04-23 10:04:00-05",
  "2020-04-23 20:34:00 +0530",
  "2020-04-23 15:04:00 UTC",
  "20200423T150400Z",
  "Thu Apr 23 08:04:00 PDT 2020",
  "Thu Apr 23 15:04:00 +0000 2020",
  "Thu, 23 Apr 2020 15:04:00 GMT",
  "Thu Apr 23 15:04:00 2020",
  "Thu Apr 23 2020 17:04:00 GMT+0200 (Central European Summer Time)",
  "April 23rd, 2020 at 3:04 PM",
  "3:04 PM · Apr 23, 2020",
  "23-Apr-20 15:04",
  "23 de abril de 2020, 3:04 p. m.",
  "23 de abr. de 2020 15:04",
  "23 avril 2020 à 15:04",
  "23/04/2020 15:04",
  "4/23/20 3:04:00 pm",
  "23.04.2020 15:04",
  "1587654240",
  '"2020-04-23T15:04:00Z"',
  "b'2020-04-23 15:04:00'",
  "2020-04-23 17:04:00 Europe/Paris",
  "2020-04-23T17:04+02:00[Europe/Paris]",
  "2020-04-23 11:04 (EDT)",
  "2020-04-23 20:34:00 India Standard Time",
  "Apr 23, 2020 8:04 AM Pacific Time",
  "2020年4月23日 15:04",
  "1587654240.0",
  "1587654240000",
  "1587654240000000",
  "43944.62777778",
])("%s is 15:04 UTC on 23 April 2020", (spelling) => {
  expect(parseDate(spelling)).toBe(Date.UTC(2020, 3, 23, 15, 4));
});

test.each([
  "",
  "soon",
  "9 out of 10",
  "12",
  "2020-02-30",
  "2020-13-01",
  "2020-04-23 25:00",
  "2020-04-23 15:04 IST",
  "03/04/2020",
  "Apr 23, 2020 8:04 Narnia Time",
])("%j is not read as a date", (spelling) => expect(parseDate(spelling)).toBeNaN());

test("a run of times in one spelling is read back exactly", () => {
  const spellings: ((date: Date) => string)[] = [
    (date) => date.toISOString(),
    (date) => date.toUTCString(),
    (date) => date.toLocaleString("en-US", { timeZone: "UTC", dateStyle: "medium", timeStyle: "medium" }),
  ];
  fc.assert(
    fc.property(fc.nat(2e9), fc.array(fc.nat(200_000)), fc.constantFrom(...spellings), (start, steps, spell) => {
      const reading = new DateReading();
      const times = steps.map((step) => (start + step) * 1000);
      expect(times.map((time) => reading.read(spell(new Date(time))))).toEqual(times);
    }),
    { numRuns: 40 },
  );
});

describe("day and month", () => {
  const fileOf = (...dates: string[]) => `date,text\n${dates.map((date) => `${date},some words\n`).join("")}`;
  const open = Array<string>(20_000).fill("03/04/2020");

  test("are settled by a date far down the file", async () => {
    expect((await read(fileOf(...open, "13/04/2020"))).posts[0].createdAt).toBe(Date.UTC(2020, 3, 3));
    expect((await read(fileOf(...open, "04/13/2020"))).posts[0].createdAt).toBe(Date.UTC(2020, 2, 4));
  });

  test("are never guessed", async () => {
    await expect(read(fileOf("03/04/2020"))).rejects.toThrow(/"03\/04\/2020" on line 2.*--date-order dmy/);
    await expect(read(fileOf("13/04/2020", "04/13/2020"))).rejects.toThrow(/different orders/);
    expect((await read(fileOf("03/04/2020"), { dateOrder: "mdy" })).posts[0].createdAt).toBe(Date.UTC(2020, 2, 4));
    expect((await read(fileOf("03/04/2020"), { ignore: ["date"] })).posts[0].createdAt).toBeNull();
  });

  test("with a year of two digits are asked for, unless the days vary more than the years", async () => {
    const yearFirst = fileOf("15/08/25", "15/06/07", "14/12/03");
    await expect(read(yearFirst)).rejects.toThrow(/--date-order dmy.*--date-order ymd/);
    expect((await read(yearFirst, { dateOrder: "ymd" })).posts[0].createdAt).toBe(Date.UTC(2015, 7, 25));
    expect((await read(fileOf("15.08.25", "98.06.07"))).posts[0].createdAt).toBe(Date.UTC(2015, 7, 25));
    expect((await read(fileOf("15.08.21", "16.08.21"))).posts[0].createdAt).toBe(Date.UTC(2021, 7, 15));
  });

  test("a post with an unreadable date is kept and reported", async () => {
    const { posts, said } = await read(fileOf("2020-04-03", "soon"));
    expect([posts[1].createdAt, said]).toEqual([null, expect.stringContaining('line 3: "soon" is not a date')]);
  });
});
