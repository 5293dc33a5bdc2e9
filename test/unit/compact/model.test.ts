import { readFileSync } from "node:fs";
import { load, readPosts, type Classifier } from "../../../index";
import { COMPACT_PATH, readModel } from "../../../lib/model-store/model-files";
import { compactLessons } from "../../../scripts/compact/lessons";
import { describeWith, findData } from "../../support/needs";
import { PROBES } from "./probes";

let model: Classifier;
beforeAll(async () => {
  model = await load("compact");
});
afterEach(() => void delete process.env.UNDERTONE_MODEL);

const probes = Object.values(PROBES).flatMap((group) => Object.values(group).flat());

test("no probe is one of its lessons", () => {
  const plain = (text: string) => text.toLowerCase().replace(/\.$/, "");
  const taught = new Set(compactLessons().map(({ text }) => plain(text)));
  expect(probes.filter((text) => taught.has(plain(text)))).toEqual([]);
});

test.each(Object.entries(PROBES))("it gets four in five sentences on %s", (_, group) => {
  const results = Object.entries(group).flatMap(([wanted, texts]) =>
    texts.map((text) => {
      const { label } = model.classify(text);
      return wanted === "not negative" ? label !== "negative" : label === wanted;
    }),
  );
  expect(results.filter(Boolean).length / results.length).toBeGreaterThanOrEqual(0.8);
});

test("it explains by whole words", () => {
  const { words } = model.classify("the ending was disgusting", { explain: true }).explanation!;
  expect(words[0].word).toBe("disgusting");
});

test("a post with nothing to read is neutral", () => {
  expect(["", " \n", "\ud83d"].map((text) => model.classify(text).label)).toEqual(["neutral", "neutral", "neutral"]);
});

test("without WebAssembly it gives the same answers", async () => {
  const { WebAssembly } = globalThis as { WebAssembly?: unknown };
  Object.assign(globalThis, { WebAssembly: undefined });
  const plain = await load("compact").finally(() => Object.assign(globalThis, { WebAssembly }));
  expect(await plain.classifyMany(probes)).toEqual(await model.classifyMany(probes));
});

test("its file has format 3 and under 14 MB, and is refused once a byte changes", async () => {
  const bytes = readFileSync(COMPACT_PATH);
  expect(bytes.readUInt32LE(8)).toBe(3);
  expect(bytes.length).toBeLessThan(14e6);
  bytes[bytes.length >> 1] ^= 1;
  await expect(load(bytes)).rejects.toThrow(/damaged/);
});

test("UNDERTONE_MODEL replaces the commands' default, but neither a named model nor the library's", async () => {
  expect((await readModel()).kind).toBe("linear");
  process.env.UNDERTONE_MODEL = "compact";
  expect([await readModel(), await readModel("starter"), await load()].map(({ kind }) => kind)).toEqual([
    "compact",
    "linear",
    "linear",
  ]);
  process.env.UNDERTONE_MODEL = "absent.model";
  await expect(readModel()).rejects.toThrow(/absent\.model \(from UNDERTONE_MODEL\): there is no such file/);
});

describeWith({ SemEval: findData("semeval/test.tsv"), UMSAB: findData("umsab") }, "on real tweets", () => {
  const evaluate = (path: string) => model.evaluate(readPosts(findData(path)!));

  test("its macro recall on SemEval is at least 66%", async () => {
    expect((await evaluate("semeval/test.tsv")).macroRecall).toBeGreaterThanOrEqual(0.66);
  });

  test("its mean accuracy on UMSAB's five languages is the 61.4% of its card", async () => {
    const languages = ["arabic", "french", "german", "portuguese", "spanish"];
    let sum = 0;
    for (const language of languages) sum += (await evaluate(`umsab/${language}.val.jsonl`)).accuracy;
    expect(sum / languages.length).toBeCloseTo(0.614, 3);
  });
});
