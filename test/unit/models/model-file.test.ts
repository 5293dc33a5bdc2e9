import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import type { Section } from "../../../lib/arrays/sections";
import { InputError } from "../../../lib/errors";
import { adaptModel } from "../../../lib/model-store/adapt";
import { inputOf } from "../../../lib/models/input";
import { decodeModelFile, encodeModelFile } from "../../../lib/models/file/model-file";
import { loadModel } from "../../../lib/models/load";
import { MODEL_KINDS } from "../../../lib/models/model";
import { trainModel } from "../../../lib/models/train";
import { OPTION_NAMES, type TrainOptions } from "../../../lib/models/train-options";
import { packagePath } from "../../../lib/package-path";
import { corpusOf, madeUpPosts } from "../../support/corpora";

const corpus = corpusOf(madeUpPosts({ negative: 12, neutral: 12, positive: 12 }));
const fileOf = async (options: TrainOptions) =>
  (await trainModel(corpus, { ...options, tune: false, calibrate: false })).bytes;

/** Gives changed bytes a checksum that fits them. */
function resealed(file: Uint8Array) {
  const body = file.subarray(0, -32);
  return Buffer.concat([body, createHash("sha256").update(body).digest()]);
}

/** A file must be refused with a reason, or else give well-formed answers. */
function expectRefusedOrSound(file: Uint8Array) {
  let model;
  try {
    model = loadModel(file);
  } catch (error) {
    if (error instanceof InputError) return;
    throw error;
  }
  const post = inputOf({ text: "we love the awful report, not at noon!" });
  const { label, scores } = model.classify(post);
  expect([...model.labels, "neutral"]).toContain(label);
  expect(scores.reduce((sum, score) => sum + score)).toBeCloseTo(1, 6);
  expect(model.explain(inputOf({ text: "love it" })).words.every(({ weight }) => Number.isFinite(weight))).toBe(true);
}

describe("the container", () => {
  let file: Uint8Array;
  beforeAll(async () => void (file = await fileOf({ kind: "linear" })));

  test("gives back any header and sections, as views of the file's own bytes", () => {
    const section = fc.oneof(
      fc.uint8Array(),
      fc.uint16Array(),
      fc.int16Array(),
      fc.int32Array(),
      fc.float32Array(),
      fc.float64Array(),
    );
    fc.assert(
      fc.property(fc.fullUnicodeString(), fc.dictionary(fc.string(), section), (note, sections) => {
        const bytes = encodeModelFile({ note }, sections);
        const decoded = decodeModelFile(bytes);
        expect(decoded.header).toEqual({ note });
        expect(decoded.sections).toEqual(sections);
        for (const view of Object.values(decoded.sections)) expect(view.buffer).toBe(bytes.buffer);
      }),
    );
  });

  test("names a model by the start of its file's SHA-256", () => {
    expect(loadModel(file).id).toBe(createHash("sha256").update(file).digest("hex").slice(0, 12));
  });

  test("refuses a file with any bit changed, or cut short anywhere", () => {
    fc.assert(
      fc.property(fc.nat(file.length - 1), fc.nat(7), (at, bit) => {
        expect(() => loadModel(file.map((byte, index) => (index === at ? byte ^ (1 << bit) : byte)))).toThrow(
          InputError,
        );
        expect(() => loadModel(file.subarray(0, at))).toThrow(InputError);
      }),
    );
  });

  test("says why it refuses a file", () => {
    const { header, sections } = decodeModelFile(file);
    const changed = (change: object) => () => loadModel(encodeModelFile({ ...header, ...change }, sections));
    expect(() => loadModel(Buffer.from("label,text\n"))).toThrow(/not an Undertone model/);
    expect(() => loadModel(file.subarray(0, -1))).toThrow(/checksum/);
    expect(() => loadModel(resealed(new Uint8Array(file).fill(4, 8, 9)))).toThrow(/format version 4.*Upgrade/);
    expect(changed({ tokenizer: 99 })).toThrow(/tokenizer version 99.*Train the model again/);
    expect(changed({ kind: "oracle" })).toThrow(/kind that this Undertone does not know/);
    expect(changed({ settings: { bands: 2 ** 31 } })).toThrow(/"bands" must be/);
  });

  test("survives any change to its header's bytes under a valid checksum", () => {
    const headerEnd = 16 + Buffer.from(file).readUInt32LE(12);
    const edit = fc.tuple(fc.nat(headerEnd), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("0189e-"))));
    fc.assert(
      fc.property(edit, ([at, byte]) => expectRefusedOrSound(resealed(new Uint8Array(file).fill(byte, at, at + 1)))),
      { numRuns: 500 },
    );
  });
});

const EXTREMES = [0, 1, -1, 2, 7, 255, 1000, 65_535, 2 ** 30, 2 ** 31 - 1, -(2 ** 31), 1e38, 0.5, NaN, Infinity];
const VARIANTS: TrainOptions[] = [
  ...MODEL_KINDS.map((kind) => ({ kind })),
  { preset: "spark", keepTexts: true, bands: 8 },
  { kind: "knn", keepTexts: true },
  { kind: "linear", features: ["words", "chars", "patterns", "surface"], weighting: "tfidf", stopWords: ["en"] },
];

describe.each([...VARIANTS, "adapted" as const])("a lying file of %j, with a valid checksum", (options) => {
  let honest: ReturnType<typeof decodeModelFile>;
  const adapted = async () =>
    (await adaptModel(await fileOf({ kind: "bayes" }), madeUpPosts({ negative: 3, neutral: 3 }))).bytes;
  beforeAll(async () => void (honest = decodeModelFile(await (options === "adapted" ? adapted() : fileOf(options)))));

  test("does no harm through its header", () => {
    const { header, sections } = honest;
    const value = fc.oneof(
      fc.constantFrom(...EXTREMES),
      fc.constantFrom(...MODEL_KINDS, true, "jaccard", "tfidf", "bloom"),
      fc.jsonValue(),
    );
    const lie = fc.oneof(
      fc.tuple(fc.constantFrom(...Object.keys(header)), value).map(([key, item]) => ({ [key]: item })),
      fc
        .tuple(fc.constantFrom(...OPTION_NAMES), value)
        .map(([key, item]) => ({ settings: { ...(header.settings as object), [key]: item } })),
      fc.array(fc.string(), { maxLength: 6 }).map((labels) => ({ labels })),
    );
    fc.assert(fc.property(lie, (change) => expectRefusedOrSound(encodeModelFile({ ...header, ...change }, sections))));
  });

  test("does no harm through its sections", () => {
    const { header, sections } = honest;
    const number = fc.constantFrom(...EXTREMES);
    const damage = fc.oneof(
      fc.tuple(fc.nat(), number).map(
        ([at, value]) =>
          (section: Section) =>
            section.slice().fill(value, at % section.length, (at % section.length) + 1),
      ),
      number.map((value) => (section: Section) => section.slice().fill(value)),
      fc.nat().map((length) => (section: Section) => section.slice(0, length % section.length)),
      fc.constant((section: Section) => section.slice().reverse()),
      fc.constant((section: Section) => new Float64Array(section)),
    );
    fc.assert(
      fc.property(fc.constantFrom("spare", ...Object.keys(sections)), damage, (name, spoil) => {
        expectRefusedOrSound(
          encodeModelFile(header, { ...sections, [name]: spoil(sections[name] ?? new Uint8Array(1)) }),
        );
      }),
    );
  });
});

describe.each([1, 3])("a model saved in format %i", (format) => {
  // Never make these files again: if this fails, models that users have saved would change their answers.
  const read = (name: string) => readFileSync(packagePath(`test/fixtures/models/format-${format}`, name));
  const recorded: Record<string, Record<string, number[]>> = JSON.parse(read("scores.json").toString());

  test.each(Object.keys(recorded))("%s loads, and predicts as it did", (name) => {
    const model = loadModel(read(name));
    for (const [text, scores] of Object.entries(recorded[name])) {
      expect(model.classify(inputOf({ text })).scores).toEqual(scores.map((score) => expect.closeTo(score, 6)));
    }
  });
});
