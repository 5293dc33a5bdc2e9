import { textAt } from "../../../lib/features/corpus";
import { featuresOf } from "../../../lib/features/featurize";
import type { KnnIndex } from "../../../lib/models/knn/knn-index";
import { closeTo, corpusOf, fitted, noisyRows } from "./fitting";

describe("an example worked out from the paper's formulas", () => {
  // Of the ten words, "good" and "bad" are three each, so high-frequency; "day" and "film" are two each, so content.
  const corpus = corpusOf([
    ["positive", "good good day!"],
    ["negative", "bad day"],
    ["positive", "good film"],
    ["negative", "Bad bad film?"],
  ]);
  const bounds = { highFrequency: 250_000, contentFrequency: 250_000 };
  const fit = (k = 3) => fitted(corpus, { kind: "knn", ngrams: [2, 2], ...bounds, k, keepTexts: true });

  test("a surface count weighs N / (M · (Mw + Mng + Mpa) / 3)", async () => {
    const mean = (2 / 3 + 1 + 1) / 3;
    const units = [1 / (3 * mean), 1 / mean, 1 / mean, 0, 1 / mean];
    expect([...(await fit()).sections["knn.surfaceUnits"]]).toEqual(closeTo(units));
  });

  test("the posts that share a feature are ranked by Euclidean distance", async () => {
    // The query is: good 1/3, day 1/2, "^ good" 1/2, "good day" 1, "day $" 1, and two words.
    const nearest = ((await fit()).scorer as KnnIndex).nearest(featuresOf("good day"), 10);
    expect(nearest.map(({ row }) => textAt(corpus, row))).toEqual(["bad day", "good film", "good good day!"]);
    expect(nearest.map(({ distance }) => distance ** 2)).toEqual(
      closeTo([
        // good, bad; "^ good", "^ bad"; "good day", "bad day"
        2 * (1 / 3) ** 2 + 2 * (1 / 2) ** 2 + 2,
        // day, film; "good day", "day $", "good film", "film $"
        2 * (1 / 2) ** 2 + 4,
        // good; "good good", "day !", "! $", "day $"; "good good _ !", "good _ !"; one more word; one more "!"
        (2 / 3 - 1 / 3) ** 2 + 4 + 2 + (3 / 8) ** 2 + (9 / 8) ** 2,
      ]),
    );
  });

  test("the k nearest vote, and the nearest settles a tie", async () => {
    const sharesWith = async (k: number) => (await fit(k)).sharesOf("good day")!;
    expect(await sharesWith(1)).toEqual([1, 0]);
    expect(await sharesWith(2)).toEqual(closeTo([0.5, 0.5], 3));
    expect((await sharesWith(2))[0]).toBeGreaterThan(0.5);
    expect(await sharesWith(200)).toEqual(closeTo([1 / 3, 2 / 3], 3));
  });

  test("neighbours come with their text and a similarity of 1 / (1 + distance)", async () => {
    const neighbours = (await fit()).scorer.neighbours!(featuresOf("good film"))!;
    expect(neighbours[0]).toEqual({ text: "good film", label: "positive", similarity: 1 });
  });

  test("surface counts alone are no match", async () => {
    expect((await fit()).sharesOf("Unheard of words")).toBeUndefined();
  });
});

test("a feature that weighs under 0.005 is left out", async () => {
  const matches = async (posts: number) => {
    const corpus = corpusOf(Array.from({ length: posts }, (_, row) => [row % 2 ? "a" : "b", `common only${row}`]));
    return (await fitted(corpus, { kind: "knn", features: ["words"] })).sharesOf("common") !== undefined;
  };
  expect([await matches(200), await matches(201)]).toEqual([true, false]);
});

test("placeholders, hashtags and lone marks are not words, but runs of punctuation are", async () => {
  const corpus = corpusOf([
    ["a", "RT @user_1 #tag http://example.com ! one"],
    ["b", "two ..."],
  ]);
  const { sharesOf } = await fitted(corpus, { kind: "knn", features: ["words"] });
  expect(sharesOf("RT @user_1 #tag http://example.com !")).toBeUndefined();
  expect(sharesOf("...")).toEqual([0, 1]);
});

test("surface counts cannot be the only features", async () => {
  const fitting = fitted(corpusOf(noisyRows(20, ["a", "b"])), { kind: "knn", features: ["surface"] });
  await expect(fitting).rejects.toThrow(/words, n-grams or patterns/);
});

test("an index that points outside the corpus is refused", async () => {
  const { sections, open } = await fitted(corpusOf(noisyRows(20, ["a", "b"])), { kind: "knn" });
  expect(() => open({ "knn.rows": sections["knn.rows"].map(() => 20) })).toThrow(/damaged/);
  expect(() => open({ "knn.columnStart": sections["knn.columnStart"].toReversed() })).toThrow(/damaged/);
});
