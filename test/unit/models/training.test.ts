import fc from "fast-check";
import { seededRandom } from "../../../lib/arrays/random";
import { corpusBuffers, labelCounts, textAt, type Corpus } from "../../../lib/features/corpus";
import { DEFAULT_RECIPE } from "../../../lib/features/recipe";
import { matrixRows } from "../../../lib/features/rows";
import { vectorizeCorpus } from "../../../lib/features/vectorizer";
import { calibrate, fitCalibration } from "../../../lib/models/calibration";
import { classWeightsOf, labelLeans } from "../../../lib/models/label-lean";
import { readStoredModel } from "../../../lib/models/load";
import { foldsOf, holdOut } from "../../../lib/models/split";
import { trainModel } from "../../../lib/models/train";
import { parseTrainOptions } from "../../../lib/models/train-options";
import { corpusOf, madeUpPosts } from "../../support/corpora";

const rowsOf = (corpus: Corpus) =>
  Array.from({ length: corpus.rowCount }, (_, row) => ({
    text: textAt(corpus, row),
    label: corpus.labels[corpus.labelOf[row]],
  }));

describe("a corpus", () => {
  test("has the same rows in the same order, however its posts arrive", () => {
    const post = fc.record({
      text: fc.constantFrom("yes", "Yes", "YES", "no é", "@a hi", "@b hi"),
      label: fc.constantFrom("b", "a"),
    });
    const orders = fc
      .array(post)
      .chain((posts) => fc.tuple(fc.constant(posts), fc.shuffledSubarray(posts, { minLength: posts.length })));
    fc.assert(
      fc.property(orders, ([first, second]) => void expect(rowsOf(corpusOf(second))).toEqual(rowsOf(corpusOf(first)))),
    );
  });

  test("leaves out a post with no tokens, and its label", () => {
    expect(
      corpusOf([
        { text: " ", label: "a" },
        { text: "hi", label: "b" },
      ]),
    ).toMatchObject({ rowCount: 1, labels: ["b"] });
  });

  test("can be transferred to a worker", () => {
    const corpus = corpusOf(madeUpPosts({ negative: 400, positive: 400 }));
    const rows = rowsOf(corpus);
    expect(rowsOf(structuredClone(corpus, { transfer: corpusBuffers(corpus) }))).toEqual(rows);
    expect(corpus.store.tokens.codes).toHaveLength(0);
  });
});

describe("splits", () => {
  const posts = madeUpPosts({ negative: 50, positive: 450 });

  test("hold out the same share of each class, and other rows with another seed", () => {
    const corpus = corpusOf(posts);
    expect(labelCounts(holdOut(corpus, 0.2, 1).heldOut)).toEqual([10, 90]);
    expect(holdOut(corpus, 0.2, 1).heldOut.postOf).not.toEqual(holdOut(corpus, 0.2, 2).heldOut.postOf);
  });

  test("hold out each row once, and never put a repeated text on both sides", () => {
    const repeats = posts.slice(0, 200).map(({ text }) => ({ text: ` ${text.toUpperCase()}`, label: "positive" }));
    const folds = foldsOf(corpusOf([...posts, ...repeats]), 7, 1);
    expect(folds.flatMap(({ heldOut }) => [...heldOut.postOf]).sort((a, b) => a - b)).toEqual([...Array(700).keys()]);
    for (const { training, heldOut } of folds) {
      const seen = new Set(rowsOf(training).map(({ text }) => text.trim().toLowerCase()));
      expect(rowsOf(heldOut).filter(({ text }) => seen.has(text.trim().toLowerCase()))).toEqual([]);
    }
  });
});

describe("label weights", () => {
  function leanOf(posts: [string, string, number][]) {
    const corpus = corpusOf(posts.flatMap(([text, label, count]) => Array(count).fill({ text, label })));
    return labelLeans(matrixRows(vectorizeCorpus(corpus, { ...DEFAULT_RECIPE, features: ["words"] })), corpus, 5)[0];
  }

  test("a word in 30 and 10 posts of two equal classes leans by ln(35 / 15)", () => {
    expect(
      leanOf([
        ["x", "a", 30],
        ["x", "b", 10],
        ["y", "b", 20],
      ]),
    ).toBeCloseTo(Math.log(35 / 15), 5);
  });

  test("one mistyped label gives a common word no lean, and its row no extra say", () => {
    expect(
      leanOf([
        ["x", "a", 300],
        ["x", "b", 100],
        ["y", "typo", 1],
      ]),
    ).toBeLessThan(0.2);
    const [a, b, typo] = classWeightsOf([300, 100, 1], "balanced");
    expect([b / a, typo / a, 300 * a + 100 * b + typo]).toEqual([3, 1, 401].map((value) => expect.closeTo(value, 9)));
  });
});

describe("calibration", () => {
  test("undoes a known overconfidence", () => {
    const random = seededRandom(1);
    const overconfident = (chance: number) =>
      [(1 - chance) ** 3, chance ** 3].map((part) => part / ((1 - chance) ** 3 + chance ** 3));
    const chances = Array.from({ length: 20_000 }, () => 0.05 + 0.9 * random());
    const truths = chances.map((chance) => Number(random() < chance));
    const calibration = fitCalibration({ classCount: 2, shares: chances.flatMap(overconfident), truths });
    const shares = Float64Array.from(overconfident(0.8));
    calibrate(shares, calibration);
    expect(Math.abs(shares[1] - 0.8)).toBeLessThan(0.015);
  });

  test("does not take ten right answers for certainty", () => {
    const shares = Float64Array.of(0.1, 0.9);
    calibrate(
      shares,
      fitCalibration({ classCount: 2, shares: Array(10).fill([0.1, 0.9]).flat(), truths: Array(10).fill(1) }),
    );
    expect(shares[1]).toBeCloseTo(1 - 1 / 24, 2);
  });
});

describe("tuning", () => {
  const corpus = corpusOf(madeUpPosts({ negative: 100, positive: 100 }));

  test("chooses character n-grams where only a word's ending tells the label", async () => {
    const random = seededRandom(1);
    const stem = () => Array.from({ length: 5 }, () => "bcdfgklmnp"[Math.floor(random() * 10)]).join("");
    const posts = Array.from({ length: 200 }, (_, row) => ({
      text: `so ${stem()}${row % 2 ? "ful" : "less"}`,
      label: `class ${row % 2}`,
    }));
    const { report } = await trainModel(corpusOf(posts), { kind: "linear" });
    expect(report.settings.features).toContain("chars");
    expect(report.validation!.accuracy).toBeGreaterThan(0.95);
  });

  test("never changes an option that was given, and the file records it", async () => {
    const given = { kind: "linear", features: ["ngrams" as const], penalty: 0.5, l1Ratio: 0.25 } as const;
    const { bytes, report } = await trainModel(corpus, parseTrainOptions(given));
    expect(report.settings).toMatchObject(given);
    expect(readStoredModel(bytes).settings).toMatchObject(given);
  });

  test("turns on what a given option needs", async () => {
    const { report } = await trainModel(corpus, { charNgrams: [3, 4], buckets: 64 });
    expect(report.settings).toMatchObject({ features: expect.arrayContaining(["chars"]), featureEncoding: "hashing" });
  });

  test("holds nothing out when it is off, with calibration", async () => {
    expect((await trainModel(corpus, { tune: false, calibrate: false })).report.validation).toBeNull();
    expect((await trainModel(corpus, { tune: false })).report.validation).toMatchObject({ count: 200, tried: 1 });
  });
});

test.each([
  [null, /must be an object/],
  [{ band: 3 }, /no training option "band"/],
  [JSON.parse('{"__proto__": 1}'), /no training option "__proto__"/],
  [{ bands: "32" }, /"bands" must be a whole number from 1 to 1024/],
  [{ ngrams: [3, 2] }, /"ngrams" must be a range/],
  [{ features: [] }, /"features" must be a list/],
])("the options %j are refused", (options, message) => {
  expect(() => parseTrainOptions(options)).toThrow(message);
});
