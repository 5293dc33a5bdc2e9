import { wilsonInterval } from "../../../../lib/evaluation/wilson";
import { compare } from "../../../../lib/trends/analysis/compare";
import { pack, unpack } from "../../../../lib/trends/analysis/packed";
import { windowTable } from "../../../../lib/trends/analysis/tables";
import { timeline } from "../../../../lib/trends/analysis/timeline";
import { DAY, HOUR } from "../../../../lib/trends/windows";
import { dayOfPosts, JUNE, reportOf, rivalPosts } from "../../../support/datasets";

const { dataset } = reportOf([...rivalPosts(), { text: "acme", label: "positive", createdAt: null }]);
const near = (estimate: number) => expect.objectContaining({ estimate: expect.closeTo(estimate, 6) });

test("a period governs the totals, the ranks, the change from the period before, and the best and worst day", () => {
  const [all, acme, zenith] = compare(dataset, { from: "2009-06-03", to: "2009-06-04" }).watches;
  const [low, high] = wilsonInterval(70, 200);
  expect(all).toMatchObject({ posts: 300, rank: null });
  expect(acme).toMatchObject({ rank: 1, posts: 200, value: { estimate: 0.35, low, high }, change: near(0.2) });
  expect(acme.bestDay).toMatchObject({ start: "2009-06-03T00:00:00.000Z", estimate: 0.3 });
  expect(acme.worstDay).toMatchObject({ start: "2009-06-04T00:00:00.000Z", estimate: 0.4 });
  expect(acme.change!.low).toBeGreaterThan(0);
  expect(zenith).toMatchObject({ rank: 2, change: near(0) });
  expect(compare(dataset, { last: "2d" }).watches[1]).toEqual(acme);
});

test("all time has the undated posts too, and compares its halves", () => {
  expect(compare(dataset, {}).watches[1]).toMatchObject({ posts: 401, change: near(0.2) });
});

test("net sentiment has the interval of a difference of two shares of the same posts", () => {
  const { value } = compare(dataset, { measure: "net", from: "2009-06-01" }).watches[1];
  expect(value).toEqual(near(0.5));
  expect((value!.high - value!.low) / 2).toBeCloseTo(1.96 * Math.sqrt((1 - 0.5 ** 2) / 400), 3);
});

test("voice is shared among the compared watches only", () => {
  const voices = (watch?: string[]) =>
    compare(dataset, { measure: "voice", last: "1d", watch }).watches.map(({ value }) => value);
  expect(voices()).toEqual([null, near(2 / 3), near(1 / 3)]);
  expect(voices(["zenith"])).toEqual([null, null, near(1)]);
});

test("reviews correct every share, with an interval wider than chance gives", () => {
  // People find that half of what the model calls positive is negative.
  const reviews = rivalPosts()
    .filter((_, at) => at % 5 === 0)
    .map(({ text, label, createdAt }, at) => {
      return { label, truth: at % 2 ? "negative" : label, time: createdAt, watches: ["all", text.split(" ")[0]] };
    });
  const { basis, watches } = compare(reportOf(rivalPosts(), { reviews }).dataset, {});
  const { estimate, low, high } = watches[1].shares.negative;
  expect([basis, watches[1].reviews, watches[1].counts.negative]).toEqual(["reviews", 80, 100]);
  expect(Math.abs(estimate - 0.625)).toBeLessThan(0.03);
  expect(high - low).toBeGreaterThan(0.12);
});

test("a window that is asked for is drawn, however few posts it has", () => {
  const month = Array.from({ length: 30 }, (_, day) => dayOfPosts("acme", day + 1, 3, 1)).flat();
  const { window, series } = timeline(reportOf(month, { windowMs: DAY }).dataset, { window: "1d", watch: ["acme"] });
  expect([window, series[0].points.length]).toEqual(["1d", 30]);
});

test("a point that the period or the data cuts has only the dates whose posts it counts", () => {
  const [{ points }] = timeline(dataset, { window: "7d", watch: ["acme"], from: "2009-06-02" }).series;
  expect(points).toMatchObject([
    { start: "2009-06-02T00:00:00.000Z", end: "2009-06-04T00:00:00.000Z", posts: 200 },
    { start: "2009-06-04T00:00:00.000Z", end: "2009-06-04T13:00:00.000Z", posts: 100 },
  ]);
});

test("years with no posts are cut from the chart, and the latest stretch can be asked for", () => {
  const { dataset: mixed } = reportOf([...rivalPosts(), ...dayOfPosts("acme", 6000, 50, 5)]);
  const { stretches, window } = timeline(mixed, {});
  expect(stretches.map(({ start }) => start.slice(0, 4))).toEqual(["2009", "2025"]);
  expect(window).toBe("1h");
  const latest = compare(mixed, { last: "stretch" });
  expect([latest.period, latest.watches[0].posts]).toEqual([stretches[1], 50]);
});

test("the table has local days, also when they cannot be made of whole windows", () => {
  const posts = [3, 5].map((hour) => ({ text: "acme", label: "posts", createdAt: JUNE + hour * HOUR }));
  const { dataset: local } = reportOf(posts, { words: [], windowMs: 7 * HOUR, timeZone: "America/New_York" });
  expect(windowTable(local, { window: "1d" })).toEqual([
    ["watch", "start", "posts", "label posts"],
    ["all", "2009-05-31T00:00:00-04:00", 1, 1],
    ["all", "2009-06-01T00:00:00-04:00", 1, 1],
  ]);
});

test("a post is counted whatever the window's length, also when its window reaches into another day", () => {
  for (const hours of [5, 7, 23, 36, 168]) {
    for (const hour of [0.5, 23.5]) {
      const post = { text: "acme", label: "negative", createdAt: JUNE + hour * HOUR };
      const { dataset: odd } = reportOf([post], { words: [], windowMs: hours * HOUR });
      expect(compare(odd, {}).watches[0].posts).toBe(1);
      expect(windowTable(odd, { window: `${hours}h` })[1][2]).toBe(1);
    }
  }
});

test("a data set gives the same answers after it has been through a report", () => {
  const unpacked = unpack(JSON.parse(JSON.stringify(pack(dataset))));
  expect([compare(unpacked, {}), timeline(unpacked, {})]).toEqual([compare(dataset, {}), timeline(dataset, {})]);
});

test.each([
  [{ from: "2009-06-03", to: "2009-06-01" }, /ends before/],
  [{ last: "7d", from: "2009-06-03" }, /not both/],
  [{ last: "week" }, /"last" must be/],
  [{ watch: ["absent"] }, /no watch "absent"/],
  [{ label: "angry" }, /Use negative, positive/],
])("the question %j is refused", (question, cause) => {
  expect(() => compare(dataset, question)).toThrow(cause);
});
