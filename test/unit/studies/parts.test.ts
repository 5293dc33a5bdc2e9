import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SaxesParser } from "saxes";
import { barChart } from "../../../studies/charts/bar-chart";
import { lineChart } from "../../../studies/charts/line-chart";
import { wordCloud } from "../../../studies/charts/word-cloud";
import { drawFrom } from "../../../studies/corpora/draw";
import { profileOf } from "../../../studies/measuring/profile";
import { Steps } from "../../../studies/measuring/steps";
import { againstPublished, change, compared } from "../../../studies/report/wording";
import { latencyQuantile, parseMetrics, ratesOf, RECORDS, sumOf } from "../../../studies/scaling/readings";
import { scratchFolder } from "../../support/cli";
import { sourceOf } from "../../support/reading";

test("charts are well-formed XML in which any text stays text", async () => {
  const text = `<b>&"\u0001\ud800`;
  const axis = { title: text };
  const charts = await Promise.all([
    lineChart({ title: text, x: axis, y: axis, series: [text, "b"].map((name) => ({ name, points: [[1, 2, text]] })) }),
    barChart({
      title: text,
      categoryTitle: text,
      valueTitle: text,
      categories: [text],
      series: [{ name: text, values: [1] }],
    }),
    wordCloud("terms", [[text, 3]]),
  ]);
  for (const svg of charts) {
    const [tags, texts]: string[][] = [[], []];
    const parser = new SaxesParser();
    parser.on("opentag", ({ name }) => tags.push(name));
    parser.on("text", (found) => texts.push(found));
    parser.write(svg).close();
    expect(tags).not.toContain("b");
    expect(texts).toContain(`<b>&" \ufffd`);
  }
});

test("a draw depends on the seed and not on the order, and a smaller one starts a larger", async () => {
  const posts = Array.from({ length: 500 }, (_, at) => ({ text: `post ${at}` }));
  const texts = async (given: typeof posts, count: number, seed: number) =>
    (await drawFrom(sourceOf(given.slice(0, 250), given.slice(250)), count, seed)).posts.map(({ text }) => text);
  const drawn = await texts(posts, 40, 1);
  expect(drawn).toHaveLength(40);
  expect(await texts(posts.toReversed(), 10, 1)).toEqual(drawn.slice(0, 10));
  expect(await texts(posts, 40, 2)).not.toEqual(drawn);
});

test("a profile counts words, repeats, terms and hours", async () => {
  const posts = [
    { text: "The rain rain @user_1 !", label: "a", createdAt: 7_200_001 },
    { text: "the RAIN rain @user_2 !", label: "a", createdAt: 7_200_002 },
    { text: "sunshine", label: "__proto__", createdAt: null },
  ];
  // prettier-ignore
  expect(await profileOf(sourceOf(posts), () => undefined)).toEqual({
    posts: 3,
    repeats: 1,
    lengths: [[1, 1], [3, 2]],
    classes: [
      { label: "a", posts: 2, terms: [["rain", 4]], hours: [[2, 2]] },
      { label: "__proto__", posts: 1, terms: [["sunshine", 1]], hours: [] },
    ],
  });
});

describe("a step", () => {
  const folder = scratchFolder();
  test("runs again only for other inputs, another seed or a damaged file", async () => {
    let runs = 0;
    const run = (seed: number, input: string) =>
      new Steps(folder, seed, () => undefined).run("step", input, async () => ++runs);
    expect([await run(1, "a"), await run(1, "a"), await run(1, "b"), await run(2, "a")]).toEqual([1, 1, 2, 3]);
    for (const file of readdirSync(folder)) writeFileSync(join(folder, file), '{"title":');
    expect(await run(1, "a")).toBe(4);
  });
});

test("comparing sentences follow the figures", () => {
  const at = (accuracy: number) => ({
    accuracy,
    accuracyInterval: [accuracy - 0.02, accuracy + 0.02] as [number, number],
  });
  expect(againstPublished("A", at(0.7), [0.71])).toContain("agrees with the published 71%");
  expect(againstPublished("A", at(0.7), [0.75, 0.8])).toMatch(/5.0 points below the published 75–80%.*not reproduce/);
  expect(againstPublished("A", at(0.9), [0.75, 0.8])).toContain("10.0 points above");
  expect(compared("A", at(0.7), "B", at(0.73))).toBe(
    "A scores 70.0%, 3.0 points below B (73.0%); their intervals overlap.",
  );
  expect(compared("A", at(0.8), "B", at(0.7))).toBe("A scores 80.0%, 10.0 points above B (70.0%).");
  expect([change(9, 10), change(15, 10)]).toEqual(["10.0% less", "50.0% more"]);
});

test("throughput sums the members' rates, and latency is interpolated within a bucket", () => {
  const page = (posts: number) =>
    `# HELP ${RECORDS} Posts\n${RECORDS}{stage="classify",outcome="ok"} ${posts}\n${RECORDS}{stage="clean",outcome="ok"} ${7 * posts}\n` +
    `undertone_latency_seconds_bucket{le="0.1"} ${posts / 4}\nundertone_latency_seconds_bucket{le="0.4"} ${posts}\n` +
    `undertone_latency_seconds_bucket{le="+Inf"} ${posts}\n`;
  const scrapes = [
    ["a", 10, 400],
    ["b", 11, 0],
    ["a", 12, 800],
    ["b", 15, 400],
    ["c", 15, 9000],
  ] as const;
  const rates = ratesOf(scrapes.flatMap(([instance, seconds, posts]) => parseMetrics(page(posts), instance, seconds)));
  expect(sumOf(rates, RECORDS, { stage: "classify" })).toBe(400 / 2 + 400 / 4);
  expect(latencyQuantile(rates, 0.5)).toBeCloseTo(0.2);
  expect(latencyQuantile([], 0.5)).toBeNull();
});
