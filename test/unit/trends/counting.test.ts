import fc from "fast-check";
import { watchesFrom } from "../../../cli/watch-flag";
import { featuresOf } from "../../../lib/features/featurize";
import { History, windowsIn } from "../../../lib/trends/history";
import { Matcher } from "../../../lib/trends/matcher";
import { toWatch, type WatchRequest } from "../../../lib/trends/watch";
import { WindowChoice } from "../../../lib/trends/window-choice";
import { DAY, HOUR, MINUTE, WINDOW_MS, WINDOWS_KEPT } from "../../../lib/trends/windows";

describe("watches", () => {
  const matches = (request: Partial<WatchRequest>, text: string, lang: string | null = null, source = "file") =>
    new Matcher([toWatch({ name: "w", words: [], ...request })])
      .match({ text, lang, source }, featuresOf(text))
      .includes("w");

  test.each([
    ["tea", "TEA!", true],
    ["tea", "my team", false],
    ["tea", "#Tea time", true],
    ["#tea", "tea time", false],
    ["acme", "Acme’s new phone", true],
    ["air france", "Air  France said", true],
    ["air france", "air in france", false],
    ["air france", "pray for #AirFrance", true],
    ["peru", "¡Vamos Perú!", true],
    ["perú", "vamos peru", true],
    ["москва", "МОСКВА сегодня", true],
    ["東京", "明日は東京に行く", true],
    ["東京", "京都の東", false],
    ["東京", "#東京オリンピック", true],
    ["iphone", "新しいiPhoneを買った", true],
    ["กาแฟ", "ฉันชอบกาแฟมาก", true],
    ["삼성", "삼성이 좋아요", true],
    ["@acme", "hey @Acme, help", true],
    ["@acme", "hey @other and me@acme and @acme_fans", false],
    ["☕", "morning☕", true],
    ["$tsla", "sold $TSLA", true],
  ])("%s in %j: %s", (word, text, expected) => expect(matches({ words: [word] }, text)).toBe(expected));

  test("exclusions, language and source narrow a watch", () => {
    const watch = { words: ["tea"], exclude: ["tea party"], lang: "en", source: "bluesky" };
    expect(matches(watch, "tea", "en-GB", "bluesky")).toBe(true);
    expect(matches(watch, "a tea party", "en", "bluesky")).toBe(false);
    for (const lang of ["eng", "es", null]) expect(matches(watch, "tea", lang, "bluesky")).toBe(false);
    expect(matches(watch, "tea", "en", "file")).toBe(false);
  });

  test.each<[Partial<WatchRequest>, RegExp]>([
    [{ name: "all" }, /always exists/],
    [{ name: "a/b" }, /name has 1 to 40/],
    [{ words: [" "] }, /at least one word/],
    [{ words: ["x".repeat(101)] }, /at most 100 characters/],
    [{ words: Array.from({ length: 51 }, (_, at) => `w${at}`) }, /limit is 50/],
    [{ words: ["https://example.com/a"] }, /links/],
    [{ lang: "english please" }, /tag such as en/],
  ])("a wrong one is refused: %#", (request, message) => {
    expect(() => toWatch({ name: "w", words: ["tea"], ...request })).toThrow(message);
  });

  test("--watch takes a name, words and exclusions, up to the limit", () => {
    expect(watchesFrom({ watch: ["t=tea, green tea,-party", "#air france"] })).toMatchObject([
      { name: "t", words: ["tea", "green tea"], exclude: ["party"] },
      { name: "air-france", words: ["#air france"] },
    ]);
    expect(() => watchesFrom({ watch: Array.from({ length: 101 }, (_, at) => `w${at}`) })).toThrow(/100 watches/);
  });
});

describe("history", () => {
  function changedWindows(history: History) {
    const { expired, rows } = history.takeChanges();
    return windowsIn([...expired, ...rows]);
  }

  test("the latest record of each window counts its posts, whatever their order and the checkpoints", () => {
    const post = fc.record({ time: fc.nat(3 * DAY), label: fc.constantFrom("up", "down"), checkpoint: fc.boolean() });
    const property = fc.property(fc.array(post, { maxLength: 40 }), (posts) => {
      const history = new History();
      const published = new Map<string, object>();
      const publish = () =>
        changedWindows(history).forEach(({ size, start, counts }) => published.set(size + start, counts));
      const expected = new Map<string, Record<string, number>>();
      for (const { time, label, checkpoint } of posts) {
        history.add(["all"], label, time);
        if (checkpoint) publish();
        for (const [size, length] of Object.entries(WINDOW_MS)) {
          const counts = expected.get(size + (time - (time % length))) ?? {};
          expected.set(size + (time - (time % length)), { ...counts, [label]: (counts[label] ?? 0) + 1 });
        }
      }
      publish();
      expect(published).toEqual(expected);
    });
    fc.assert(property);
  });

  test("past the limit the oldest minute goes, and a post of that minute still counts in its hour and day", () => {
    const history = new History();
    for (let minute = 0; minute < WINDOWS_KEPT.minute; minute++) history.add(["all"], "up", minute * MINUTE);
    history.takeChanges();
    history.add(["all"], "up", 9 * DAY);
    expect(changedWindows(history)).toContainEqual({ watch: "all", size: "minute", start: 0, counts: {} });
    history.add(["all"], "up", 0);
    expect(changedWindows(history)).toEqual([
      { watch: "all", size: "hour", start: 0, counts: { up: 61 } },
      { watch: "all", size: "day", start: 0, counts: { up: 1441 } },
    ]);
    expect(history.tables.minute.size).toBe(WINDOWS_KEPT.minute);
  });

  test("a removed watch leaves nothing for the next one to inherit", () => {
    const history = new History();
    history.add(["all", "old"], "up", 0);
    history.takeChanges();
    history.remove("old");
    history.add(["new"], "up", 0);
    expect(changedWindows(history).filter(({ size }) => size === "day")).toMatchObject([
      { watch: "old", counts: {} },
      { watch: "new", counts: { up: 1 } },
    ]);
  });
});

test.each([
  ["two hours of busy posts", 7200, 1000, MINUTE],
  ["a week", 20_000, 30_000, HOUR],
  ["dates without times", 10, DAY, DAY],
  ["five years", 50_000, HOUR, 7 * DAY],
])("the window suits %s, in spite of a wrong date", (_name, count, spacing, expected) => {
  const choice = new WindowChoice();
  for (let at = 0; at < count; at++) choice.add(10_000 * DAY + at * spacing);
  if (count > 100) choice.add(0);
  expect(choice.choose()).toBe(expected);
});
