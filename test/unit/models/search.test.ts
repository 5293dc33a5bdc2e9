import fc from "fast-check";
import { InputError } from "../../../lib/errors";
import type { Evaluation } from "../../../lib/evaluation/evaluation";
import { crossValidate, METRICS, summarise } from "../../../lib/models/cross-validation";
import { candidatesOf, DEFAULT_GRIDS, parseGrid } from "../../../lib/models/grid";
import { gridSearch } from "../../../lib/models/grid-search";
import { loadModel } from "../../../lib/models/load";
import type { ModelKindName } from "../../../lib/models/model";
import { withPreset } from "../../../lib/models/presets";
import { PUBLISHED } from "../../../lib/models/published";
import { trainModel } from "../../../lib/models/train";
import { corpusOf, noisyRows, type Row } from "./fitting";

const corpus = corpusOf(noisyRows(300, ["a", "a", "b"]));
const UNTUNED = { tune: false, calibrate: false };

describe("cross-validation", () => {
  test("holds each row out once, with the classes in proportion", async () => {
    const { folds, pooled } = await crossValidate(corpus, { kind: "bayes", ...UNTUNED }, 5);
    expect(folds.map(({ perClass }) => [perClass.a.support, perClass.b.support])).toEqual(Array(5).fill([40, 20]));
    expect(pooled.count).toBe(300);
    expect(pooled.accuracy).toBeCloseTo(summarise(folds, "accuracy").mean);
    expect(pooled.accuracy).toBeGreaterThan(0.8);
  });

  test("never tests on a repeat of a training text", async () => {
    const rows = Array.from({ length: 120 }, (_, row): Row => [row % 2 ? "a" : "b", `only${row % 40}`]);
    const { pooled } = await crossValidate(corpusOf(rows), { kind: "bayes", ...UNTUNED }, 4);
    expect(pooled.noMatch).toBe(1);
  });

  test("refuses more folds than there are texts", async () => {
    const rows = Array.from({ length: 30 }, (_, row): Row => [row % 2 ? "a" : "b", `only${row % 2}`]);
    await expect(crossValidate(corpusOf(rows), { kind: "bayes" }, 3)).rejects.toThrow(/fewer folds/);
  });

  test("the deviation is the sample's, and a fold without an AUC is left out", () => {
    const folds = [0.6, 0.8, null].map((auc) => ({ auc }) as Evaluation);
    expect(summarise(folds, "auc")).toEqual({ mean: expect.closeTo(0.7), deviation: expect.closeTo(Math.sqrt(0.02)) });
  });
});

describe("grid search", () => {
  test.each(METRICS)("by %s passes over a useless vocabulary", async (metric) => {
    const grid = { vocabularySize: [1, 0, 2] };
    const { candidates, best } = await gridSearch(corpus, { kind: "bayes" }, { grid, folds: 3, metric });
    expect(candidates[best].options).toEqual({ vocabularySize: 0 });
  });

  test.each(["knn", "lsh"] as const)("one %s search gives each k what a model with that k gives", async (kind) => {
    const grid = { k: [25, 1, 6] };
    const { candidates } = await gridSearch(corpus, { kind }, { grid, folds: 2, metric: "accuracy" });
    for (const { options, pooled } of candidates) {
      const alone = await crossValidate(corpus, { kind, ...options, ...UNTUNED }, 2);
      expect(pooled.confusion).toEqual(alone.pooled.confusion);
    }
    expect(new Set(candidates.map(({ pooled }) => pooled.auc)).size).toBe(3);
  });

  test("a grid is written as flags are, and gives every combination", () => {
    const grid = parseGrid("bayes-type=gaussian, complement; features=words,words+ngrams ngrams=2-3");
    expect(candidatesOf(grid, "bayes")).toEqual([
      { features: ["words"], ngrams: [2, 3], bayesType: "gaussian" },
      { features: ["words"], ngrams: [2, 3], bayesType: "complement" },
      { features: ["words", "ngrams"], ngrams: [2, 3], bayesType: "gaussian" },
      { features: ["words", "ngrams"], ngrams: [2, 3], bayesType: "complement" },
    ]);
  });

  test.each([
    ["smoothing", /option=value/],
    ["__proto__=1", /no model option/],
    ["smoothing=1,lots", /"lots", but it must be a number/],
    ["kind=bayes,linear", /cannot vary/],
    ["k=1,2", /bayes models do not have/],
    [["seed", "buckets", "min-count", "smoothing"].map((name) => `${name}=1,2,3,4,5,6`).join(" "), /combinations/],
  ])("the grid %s is refused", (text, reason) => {
    expect(() => candidatesOf(parseGrid(text), "bayes")).toThrow(reason);
  });

  test("any text is a grid or an input error", () => {
    const pieces = fc.constantFrom("k", "ngrams", "features", "=", ",", "+", "-", " ", ";", "2", "words", "é");
    fc.assert(
      fc.property(fc.array(pieces), (parts) => {
        try {
          expect(candidatesOf(parseGrid(parts.join("")), "knn").length).toBeGreaterThan(0);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
    );
  });

  test("every ready-made grid suits its kind", () => {
    const tables = [DEFAULT_GRIDS, ...Object.values(PUBLISHED).map(({ search }) => search?.grids ?? {})];
    for (const [kind, grid] of tables.flatMap((table) => Object.entries(table))) {
      expect(candidatesOf(grid, kind as ModelKindName).length).toBeGreaterThan(1);
    }
  });
});

describe("published presets", () => {
  const setUps = Object.entries(PUBLISHED).flatMap(([preset, { options, byKind }]) =>
    Object.keys(byKind ?? { [options.kind]: {} }).map((kind) => [preset, kind as ModelKindName] as const),
  );

  // Each topic is 1 of 1,500 words, which the published bounds make a content word: without one there is no pattern.
  const withContentWords = corpusOf(
    Array.from({ length: 300 }, (_, row): Row => {
      const label = row % 2 ? "good" : "poor";
      return [label, `${label} coffee topic${row} tasted ${label}`];
    }),
  );

  test.each(setUps)("%s trains a %s model that loads", async (preset, kind) => {
    const { bytes } = await trainModel(withContentWords, { preset, kind, calibrate: false });
    expect(loadModel(bytes).kind).toBe(kind);
  });

  test("a preset gives each kind its own options, under the user's", () => {
    expect(withPreset({ preset: "three-class" })).toMatchObject({ kind: "linear", penalty: 0.12, minCount: 5 });
    const bayes = withPreset({ preset: "three-class", kind: "bayes", minCount: 2 });
    expect(bayes).toMatchObject({ kind: "bayes", smoothing: 2, minCount: 2, vocabularySize: 6000 });
    expect(bayes).not.toHaveProperty("penalty");
  });
});
