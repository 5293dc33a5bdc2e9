import { readFileSync } from "node:fs";
import { featuresAt } from "../../../lib/features/corpus";
import { featuresOf } from "../../../lib/features/featurize";
import { answerMany } from "../../../lib/models/answer";
import { evaluateOnCorpus } from "../../../lib/models/evaluate-corpus";
import { inputOf } from "../../../lib/models/input";
import { kindNamed } from "../../../lib/models/kinds";
import { loadModel as load, readStoredModel } from "../../../lib/models/load";
import { TRAINED_KINDS, type Model } from "../../../lib/models/model";
import { trainModel as train, type OnProgress } from "../../../lib/models/train";
import type { TrainOptions } from "../../../lib/models/train-options";
import { readTransformer } from "../../../lib/models/transformer/transformer";
import { packagePath } from "../../../lib/package-path";
import { corpusOf as plainCorpusOf, madeUpPosts, type Example } from "../../support/corpora";

// An encoder's vectors are here counts of hashed words, so that no runtime is needed. conformance.test.ts runs a real one.
function vectorOf(hashes: Int32Array) {
  const vector = new Float32Array(32);
  for (const hash of hashes) vector[hash & 31]++;
  return vector;
}

function corpusOf(examples: Example[]) {
  const corpus = plainCorpusOf(examples);
  const vectors: Float32Array[] = [];
  for (const [row, post] of corpus.postOf.entries()) vectors[post] = vectorOf(featuresAt(corpus, row).hashes);
  return { ...corpus, store: { ...corpus.store, vectors } };
}

const stored = readStoredModel(readFileSync(packagePath("test/fixtures/models/format-2/encoder.model")));
const transformer = readTransformer(stored.transformer!, stored.sections);
const trainModel = (corpus: ReturnType<typeof corpusOf>, options: TrainOptions, onProgress?: OnProgress) =>
  train(corpus, options, onProgress, options.kind === "encoder" ? transformer : undefined);
const loadModel = (bytes: Uint8Array) =>
  load(bytes, async () => ({
    embed: async (texts) => texts.map((text) => vectorOf(featuresOf(text).hashes)),
    close: async () => {},
  }));
const answerTo = async (model: Model, text: string) => (await answerMany(model, [{ id: "1", text }]))[0];

const posts = madeUpPosts({ negative: 100, positive: 100 });
const unseen = corpusOf(madeUpPosts({ negative: 60, positive: 60 }, 2));

describe.each(TRAINED_KINDS)("a trained %s model", (kind) => {
  const learns = kindNamed(kind).fixedLabels === undefined;
  const untuned = { kind, tune: false };
  const progress: number[] = [];
  let bytes: Uint8Array;
  let model: Model;

  beforeAll(async () => {
    ({ bytes } = await trainModel(corpusOf(posts), { kind }, (fraction) => progress.push(fraction)));
    model = loadModel(bytes);
  });

  test("describes itself", () => {
    expect(model).toMatchObject({ kind, size: bytes.length, trainedOn: learns ? 200 : 0 });
    expect(model.labels).toEqual(learns ? ["negative", "positive"] : ["negative", "neutral", "positive"]);
  });

  test("learns from 200 sorted rows, with no option given", () => {
    expect(evaluateOnCorpus(model, unseen).accuracy).toBeGreaterThan(0.9);
  });

  test("reports progress that never goes back, and ends at 1", () => {
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect(progress.at(-1)).toBe(1);
  });

  test("has the same bytes whatever the order of its rows, and after its corpus has crossed to a worker", async () => {
    const [first, second] = await Promise.all(
      [corpusOf(posts), structuredClone(corpusOf(posts.toReversed()))].map((corpus) => trainModel(corpus, untuned)),
    );
    expect(Buffer.compare(first.bytes, second.bytes)).toBe(0);
  });

  // An encoder has a vector for any word, and reads only the start of a post.
  if (kind !== "encoder") {
    test("finds the telling word in a very long post", () => {
      const text = Array.from({ length: 3000 }, (_, at) => `love w${at}`).join(" ");
      expect(model.classify(inputOf({ text }))).toMatchObject({ label: "positive", matched: true });
    });

    test.each(["zxqv wkjq", "㐀㐁㐂"])("answers neutral, with no match, to the unknown words %j", (text) => {
      expect(model.classify(inputOf({ text }))).toMatchObject({ label: "neutral", matched: false });
      expect(model.explain(inputOf({ text })).words).toEqual([]);
    });
  }

  if (!learns) return;

  test("learns three classes under any names", async () => {
    const names = new Map([
      ["negative", "__proto__"],
      ["neutral", "constructor"],
      ["positive", "😀 <b>"],
    ]);
    const renamed = (seed: number) =>
      madeUpPosts({ negative: 70, neutral: 70, positive: 70 }, seed).map(({ text, label }) => ({
        text,
        label: names.get(label)!,
      }));
    const trained = loadModel((await trainModel(corpusOf(renamed(1)), { kind })).bytes);
    expect(evaluateOnCorpus(trained, corpusOf(renamed(2))).accuracy).toBeGreaterThan(0.85);
    const line = JSON.parse(JSON.stringify(await answerTo(trained, "awful terrible")));
    expect(line.label).toBe("__proto__");
    expect(Object.keys(line.scores)).toEqual([...names.values()]);
  });

  test("finds a class that is one row in ten", async () => {
    const trained = await trainModel(corpusOf(madeUpPosts({ negative: 30, positive: 270 })), { kind });
    expect(evaluateOnCorpus(loadModel(trained.bytes), unseen).macroRecall).toBeGreaterThan(0.8);
  });

  test.each([
    ["a class of one row", madeUpPosts({ negative: 1, neutral: 6, positive: 6 })],
    ["one text under two labels", posts.slice(90, 110).map(({ label }) => ({ label, text: "love" }))],
  ])("gives a model that loads from %s", async (_name, odd) => {
    const trained = loadModel((await trainModel(corpusOf(odd), { kind })).bytes);
    expect((await answerTo(trained, "love")).confidence).toBeGreaterThan(0.3);
  });

  test.each([
    [/no labelled posts/, []],
    [/only one class.*"negative"/, posts.slice(0, 50)],
    [/Too few rows.*there are 4/, posts.slice(98, 102)],
    [/20 different labels/, posts.slice(0, 20).map(({ text }, at) => ({ text, label: `row ${at}` }))],
  ])("refuses a corpus that it cannot learn from: %s", async (message, few) => {
    await expect(trainModel(corpusOf(few), { kind })).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(message),
    });
  });
});
