import { readFileSync } from "node:fs";
import fc from "fast-check";
import { adaptModel } from "../../../lib/model-store/adapt";
import { openModel, readModelBytes } from "../../../lib/model-store/model-files";
import { embedAndTrain } from "../../../lib/model-store/training";
import { inputOf } from "../../../lib/models/input";
import { TEXT_KINDS } from "../../../lib/models/kinds";
import { MODEL_KINDS, type ClassifyOptions, type Model } from "../../../lib/models/model";
import { trainModel } from "../../../lib/models/train";
import { packagePath } from "../../../lib/package-path";
import { corpusOf, madeUpPosts } from "../../support/corpora";
import { describeWithRuntime, fixture } from "../../support/transformers";

const posts = madeUpPosts({ negative: 60, positive: 60 });
const trained = async (options: object) => (await trainModel(corpusOf(posts), options)).bytes;

for (const kind of MODEL_KINDS) describe(`a ${kind} model`, () => conforms(kind, () => trained({ kind, tune: false })));
// Each of these kinds has a bundled model of its name.
for (const kind of Object.keys(TEXT_KINDS))
  describe(`a ${kind} model`, () => conforms(kind, () => readModelBytes(kind)));
describe("an adapted model", () =>
  conforms("adapted", async () => (await adaptModel(await trained({ kind: "lexicon" }), posts)).bytes));
describeWithRuntime("an encoder model", () =>
  conforms("encoder", async () => {
    const options = { kind: "encoder", encoder: fixture("bert"), tune: false } as const;
    return (await embedAndTrain(corpusOf(posts), options)).bytes;
  }),
);
describeWithRuntime("a transformer model", () =>
  conforms("transformer", async () => readFileSync(packagePath("test/fixtures/models/format-2/transformer.model"))),
);

/** What holds for a model of any kind. learning.test.ts has what holds for those that `train` makes. */
function conforms(kind: string, makeFile: () => Promise<Uint8Array>) {
  let bytes: Uint8Array;
  let model: Model;
  const inputsOf = (texts: string[]) => texts.map((text) => inputOf({ text }));
  const classify = async (text: string, options?: ClassifyOptions) =>
    (await model.classifyMany(inputsOf([text]), options))[0];
  const some = posts.slice(55, 65).map(({ text }) => text);

  beforeAll(async () => void (model = await openModel((bytes = await makeFile()))));
  afterAll(() => model.close());

  test("describes itself", () => {
    expect(model).toMatchObject({ kind, size: bytes.length, labels: expect.arrayContaining(["negative", "positive"]) });
  });

  test("answers the same from a copy of its file at any alignment", async () => {
    const copy = await openModel(Buffer.concat([Buffer.alloc(3), bytes]).subarray(3));
    expect([copy.id, await copy.classifyMany(inputsOf(some))]).toEqual([
      model.id,
      await model.classifyMany(inputsOf(some)),
    ]);
    await copy.close();
  });

  test("reads a post with the verdict that it gives it, whatever else is in the batch", async () => {
    const readings = await model.readMany(inputsOf(some));
    for (const [at, text] of some.entries()) {
      const [alone] = await model.readMany(inputsOf([text]));
      expect(readings[at].verdict.scores).toEqual(
        (await classify(text)).scores.map((score) => expect.closeTo(score, 4)),
      );
      expect(readings[at].tokenIds).toEqual(alone.tokenIds);
      expect([...(readings[at].vector ?? [])]).toEqual(
        Array.from(alone.vector ?? [], (value) => expect.closeTo(value, 3)),
      );
    }
  });

  test.each(["", "   "])("answers neutral, with no match, to %j", async (text) => {
    expect(await classify(text)).toMatchObject({ label: "neutral", matched: false });
    expect((await model.explainPost(inputOf({ text }))).words).toEqual([]);
  });

  const anyText = fc
    .array(fc.oneof(fc.fullUnicodeString(), fc.constantFrom("love", "awful", "the", "not", "!", "&lt;3", ":(")))
    .map((parts) => parts.join(" "));

  test("gives any text scores that sum to 1, and is not changed by it", async () => {
    const before = await classify(some[0]);
    await fc.assert(
      fc.asyncProperty(anyText, async (text) => {
        const { scores, confidence, label, matched } = await classify(text);
        expect(scores.reduce((sum, score) => sum + score)).toBeCloseTo(1, 9);
        expect(Math.min(...scores)).toBeGreaterThanOrEqual(0);
        expect(confidence).toBe(Math.max(...scores));
        expect(label).toBe(matched ? model.labels[scores.indexOf(confidence)] : "neutral");
      }),
      { numRuns: 50 },
    );
    const long = Array.from({ length: 3000 }, (_, at) => `love w${at}`).join(" ");
    expect(await classify(long)).toMatchObject({ matched: true });
    expect(await classify(some[0])).toEqual(before);
  });

  test("answers neutral below a confidence, and keeps its scores", async () => {
    const text = "the train was great and we love it";
    const verdict = await classify(text);
    expect(await classify(text, { neutralBelow: verdict.confidence })).toEqual(verdict);
    expect(await classify(text, { neutralBelow: verdict.confidence + 1e-9 })).toEqual({ ...verdict, label: "neutral" });
  });

  test("explains an answer with weights that add up to it", async () => {
    // With no more words than are shown, nothing may hide in the rest.
    const text = "We hate the train, but love lunch!";
    const { words, baseline, rest } = await model.explainPost(inputOf({ text }));
    expect(rest).toBeCloseTo(0, 2);
    expect(words.reduce((sum, { weight }) => sum + weight, baseline)).toBeCloseTo((await classify(text)).confidence, 2);
  });

  // The test's transformer has random weights.
  if (kind === "transformer") return;

  test("names the word that decided it", async () => {
    const [first] = (await model.explainPost(inputOf({ text: "zxqv terrible wkjq" }))).words;
    expect(first.word).toBe("terrible");
    expect(first.weight).toBeGreaterThan(0);
  });
}
