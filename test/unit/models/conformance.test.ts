import fc from "fast-check";
import { inputOf } from "../../../lib/models/input";
import { answer } from "../../../lib/models/answer";
import { evaluateOnCorpus } from "../../../lib/models/evaluate-corpus";
import { kindNamed } from "../../../lib/models/kinds";
import { loadModel } from "../../../lib/models/load";
import { MODEL_KINDS, type Model } from "../../../lib/models/model";
import { trainModel } from "../../../lib/models/train";
import { corpusOf, madeUpPosts } from "../../support/corpora";

const posts = madeUpPosts({ negative: 100, positive: 100 });
const unseen = corpusOf(madeUpPosts({ negative: 60, positive: 60 }, 2));

describe.each(MODEL_KINDS)("a %s model", (kind) => {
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

  test("answers the same from a copy of its file at any alignment, and leaves the file as it was", () => {
    const copy = Buffer.concat([Buffer.alloc(3), bytes]).subarray(3);
    for (const { text } of posts.slice(90, 110)) {
      expect(loadModel(copy).classify(inputOf({ text }))).toEqual(model.classify(inputOf({ text })));
    }
    expect(loadModel(bytes).id).toBe(model.id);
  });

  test.each(["", "   ", "zxqv wkjq", "㐀㐁㐂"])("answers neutral, with no match, to %j", (text) => {
    expect(model.classify(inputOf({ text }))).toMatchObject({ label: "neutral", matched: false });
    expect(model.explain(inputOf({ text })).words).toEqual([]);
  });

  test("gives any text scores that sum to 1, and is not changed by it", () => {
    const before = model.classify(inputOf({ text: posts[0].text }));
    const words = fc.array(fc.oneof(fc.fullUnicodeString(), fc.constantFrom("love", "awful", "the", "not", "!")));
    fc.assert(
      fc.property(words, (parts) => {
        const { scores, confidence, label, matched } = model.classify(inputOf({ text: parts.join(" ") }));
        expect(scores.reduce((sum, score) => sum + score)).toBeCloseTo(1, 9);
        expect(Math.min(...scores)).toBeGreaterThanOrEqual(0);
        expect(confidence).toBe(Math.max(...scores));
        expect(label).toBe(matched ? model.labels[scores.indexOf(confidence)] : "neutral");
      }),
      { numRuns: 50 },
    );
    const long = Array.from({ length: 3000 }, (_, at) => `love w${at}`).join(" ");
    expect(model.classify(inputOf({ text: long }))).toMatchObject({ label: "positive", matched: true });
    expect(model.classify(inputOf({ text: posts[0].text }))).toEqual(before);
  });

  test("answers neutral below a confidence, and keeps its scores", () => {
    const post = inputOf({ text: "the train was great and we love it" });
    const verdict = model.classify(post);
    expect(model.classify(post, { neutralBelow: verdict.confidence })).toEqual(verdict);
    expect(model.classify(post, { neutralBelow: verdict.confidence + 1e-9 })).toEqual({
      ...verdict,
      label: "neutral",
    });
  });

  test("names the word that decided it", () => {
    const [first] = model.explain(inputOf({ text: "zxqv terrible wkjq" })).words;
    expect(first.word).toBe("terrible");
    expect(first.weight).toBeGreaterThan(0);
  });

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
    const line = JSON.parse(JSON.stringify(answer(trained, { id: "1", text: "awful terrible" })));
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
    expect(trained.classify(inputOf({ text: "love" })).confidence).toBeGreaterThan(0.3);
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
