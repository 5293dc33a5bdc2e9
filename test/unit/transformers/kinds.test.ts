import { readFileSync } from "node:fs";
import fc from "fast-check";
import { InputError, load, MODEL_KINDS, train } from "../../../index";
import { SectionReader } from "../../../lib/arrays/sections";
import { featuresOf } from "../../../lib/features/featurize";
import { fitHead, openHead } from "../../../lib/models/encoder/head";
import { decodeModelFile, encodeModelFile } from "../../../lib/models/file/model-file";
import { loadModel } from "../../../lib/models/load";
import { PREPARATIONS } from "../../../lib/models/transformer/prepare-text";
import { packagePath } from "../../../lib/package-path";
import { readModelBytes } from "../../../lib/model-store/model-files";
import { parseLabelMeanings } from "../../../lib/sources/fields/labels";
import { BacklogMeter } from "../../../lib/pipeline/backlog";
import { withUpdates } from "../../../lib/model-store/multilingual";
import { scratchFolder } from "../../support/cli";
import { corpusOf, madeUpPosts } from "../../support/corpora";
import { copyOf, describeWithRuntime, fixture, golden } from "../../support/transformers";

const scratch = scratchFolder();
const posts = madeUpPosts({ negative: 40, positive: 40 });
const stored = (name: string) => readFileSync(packagePath("test/fixtures/models/format-2", name));

test.each(MODEL_KINDS)("classifyMany gives a %s model's synchronous answers", async (kind) => {
  const model = await train(posts, { kind, tune: false });
  const texts = ["", "we love it", { id: "7", text: "awful train" }];
  const options = { explain: true, neutralBelow: 0.6 };
  expect(await model.classifyMany(texts, options)).toEqual(texts.map((text) => model.classify(text, options)));
  expect(Buffer.from(model.bytes).readUInt32LE(8)).toBe(1);
});

test.each([
  ["#WorstDayEver #NYCMarathon #no_way", "#Worst Day Ever #NYC Marathon #no way"],
  ["@ana.bsky.social @bo@example.org hi, mail a@b.org https://t.co/x", "@user hi, mail a@b.org http"],
  ["I LOVE the USA sooooo much!!!!! 10000 &lt;3", "I love the USA sooo much!!! 10000 <3"],
  ["🤬 👍🏽", "😡 👍"],
])("posts-1 prepares %j as %j", (text, prepared) => {
  expect(PREPARATIONS["posts-1"](text)).toBe(prepared);
});

test.each([
  [["POSITIVE", "Neutral", "neg"], undefined, ["negative", "neutral", "positive"], [2, 1, 0]],
  [["POSITIVE", "Neutral", "neg"], "0/1/2", ["negative", "neutral", "positive"], [2, 1, 0]],
  [["LABEL_0", "LABEL_1", "LABEL_2"], undefined, ["LABEL_0", "LABEL_1", "LABEL_2"], [0, 1, 2]],
  [["LABEL_0", "LABEL_1", "LABEL_2"], "pos,neutral,negative", ["negative", "neutral", "positive"], [2, 1, 0]],
  [["LABEL_0", "LABEL_1", "LABEL_2"], "0=negative,4=positive", ["LABEL_0", "LABEL_1", "LABEL_2"], [0, 1, 2]],
  [["Very Negative", "Negative", "Positive"], "negative,negative,positive", ["negative", "positive"], [0, 0, 1]],
  [["1 star", "2 stars", "3 stars"], "1 star=neg,2 stars=neg,3 stars=pos", ["negative", "positive"], [0, 0, 1]],
])("the labels %j with --labels %s become %j", async (names, flag, labels, classes) => {
  const folder = copyOf("bert", scratch, { id2label: { ...names } });
  const { header, sections } = decodeModelFile(
    await readModelBytes(folder, { labels: flag === undefined ? flag : parseLabelMeanings(flag) }),
  );
  expect([header.labels, [...sections["transformer.classes"]]]).toEqual([labels, classes]);
});

test("--labels by position is refused where it would turn one of the model's sentiments into another", async () => {
  const folder = copyOf("bert", scratch, { id2label: { ...["Positive", "Mixed up", "Negative"] } });
  await expect(readModelBytes(folder, { labels: parseLabelMeanings("0/1/2") })).rejects.toThrow(
    /Positive.* into negative/,
  );
});

test("a low-rank update is added to its matrix alone", () => {
  const read = () => ({ shape: [2, 3], values: new Float32Array(6).fill(1) });
  const updates = { "update.a.up": Float32Array.of(1, 2, 0, 1), "update.a.down": Float32Array.of(1, 0, 0, 0, 10, 100) };
  const adapted = withUpdates({ names: [], read }, updates);
  expect([...adapted.read("a.weight").values]).toEqual([2, 21, 201, 1, 11, 101]);
  expect([...adapted.read("b.weight").values]).toEqual([1, 1, 1, 1, 1, 1]);
});

test("the head finds the one dimension that tells the label, at any offset and scale", () => {
  const corpus = corpusOf(madeUpPosts({ negative: 30, neutral: 30, positive: 30 }));
  const vectorOf = (label: number, noise: number) => Float32Array.of(noise, 500 + label / 100, 7);
  corpus.store.vectors = [];
  for (const [row, post] of corpus.postOf.entries())
    corpus.store.vectors[post] = vectorOf(corpus.labelOf[row], Math.sin(row) * 1000);
  const head = openHead(new SectionReader(fitHead(corpus, 0.001, "balanced")), 3);
  const logits = new Float64Array(3);
  expect([0, 1, 2].map((label) => head(vectorOf(label, 300), logits) && logits.indexOf(Math.max(...logits)))).toEqual([
    0, 1, 2,
  ]);
});

test("a backlog is told of at ten seconds and at each doubling, and not while the group keeps up", () => {
  const told = (readPerSecond: number) => {
    const meter = new BacklogMeter();
    return Array.from(
      { length: 100 },
      (_, time) => meter.observe(time, 10 * time + 5, (10 - readPerSecond) * time + 5) ?? [],
    ).flat();
  };
  expect(told(10)).toEqual([]);
  expect(told(5)).toEqual([10, 20, 40]);
});

test("a format 2 file with any description of its transformer loads, or is refused as bad input", () => {
  const { header, sections } = decodeModelFile(stored("encoder.model"));
  const field = fc.constantFrom("preparation", "maxTokens", "output", "dimensions");
  fc.assert(
    fc.property(field, fc.oneof(fc.jsonValue(), fc.constant("constructor")), fc.nat(40), (name, value, length) => {
      const transformer = { ...(header.transformer as object), [name]: value };
      try {
        const model = loadModel(encodeModelFile({ ...header, transformer }, sections));
        const { scores } = model.classify({
          text: "good",
          features: { ...featuresOf("good"), vector: new Float32Array(length) },
        });
        expect(scores[0] + scores[1]).toBeCloseTo(1);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

describeWithRuntime("a model with a transformer", () => {
  test("from a folder has the softmax of Python's logits as its scores, also from its saved bytes", async () => {
    const fromFolder = await load(fixture("distilbert"));
    const model = await load(fromFolder.bytes);
    const rows = golden("tiny").distilbert;
    for (const [at, { scores }] of (await model.classifyMany(rows.map(({ text }) => text))).entries()) {
      const [positive, neutral, negative] = rows[at].vector.map(Math.exp);
      expect(scores.positive).toBeCloseTo(positive / (positive + neutral + negative), 4);
      expect(scores.negative).toBeCloseTo(negative / (positive + neutral + negative), 4);
    }
    expect(() => model.classify("at once")).toThrow(/classifyMany/);
    const [blank, long] = await model.classifyMany([" ", `\ud800 ${"very ".repeat(200_000)}`]);
    expect(blank).toMatchObject({ label: "neutral", confidence: 1 / 3 });
    expect(long.confidence).toBeGreaterThan(1 / 3);
    await Promise.all([model.close(), fromFolder.close()]);
  });

  test("of the kind encoder learns, explains itself, records no path, and has the same bytes in any order of rows", async () => {
    const options = { kind: "encoder", encoder: fixture("bert") } as const;
    const steps: string[] = [];
    const model = await train(posts, options, (_, step) => steps.push(step));
    const again = await train(posts.toReversed(), options);
    expect(again.id).toBe(model.id);
    expect(steps[0]).toMatch(/80 of 80 posts, \d+ s left/);
    expect(Buffer.from(model.bytes).includes("fixtures")).toBe(false);
    expect((await model.evaluate(madeUpPosts({ negative: 30, positive: 30 }, 2))).accuracy).toBeGreaterThan(0.9);
    const [{ explanation }] = await model.classifyMany(["we saw it, Wonderful, at noon"], { explain: true });
    expect(explanation!.words[0].word).toBe("wonderful");
    await Promise.all([model.close(), again.close()]);
  });

  test.each(["encoder.model", "transformer.model"])(
    "stored as format 2 gives the scores that it gave then: %s",
    async (name) => {
      const expected: Record<string, number> = JSON.parse(stored("scores.json").toString())[name];
      const model = await load(stored(name));
      for (const { text, scores } of await model.classifyMany(Object.keys(expected))) {
        expect(scores.positive).toBeCloseTo(expected[text], 2);
      }
      await model.close();
    },
  );
});
