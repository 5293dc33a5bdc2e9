import fc from "fast-check";
import { withRoom } from "../../../lib/arrays/growing";
import { SectionReader } from "../../../lib/arrays/sections";
import { assignColumns } from "../../../lib/features/assign-columns";
import { featuresAt } from "../../../lib/features/corpus";
import { featuresOf } from "../../../lib/features/featurize";
import { DEFAULT_RECIPE, ENCODINGS, FEATURE_GROUPS, WEIGHTINGS, type Recipe } from "../../../lib/features/recipe";
import { vectorizeCorpus, Vectorizer } from "../../../lib/features/vectorizer";
import { Vocabulary } from "../../../lib/features/vocabulary";
import { weightSum } from "../../../lib/features/weight-sum";
import { corpusOf } from "../../support/corpora";

function fitted(texts: string[], changes: Partial<Recipe>) {
  const recipe = { ...DEFAULT_RECIPE, features: ["words"], ...changes } satisfies Recipe;
  const corpus = corpusOf(texts.map((text) => ({ text, label: "any" })));
  const { matrix, sections } = vectorizeCorpus(corpus, recipe);
  const vectorizer = new Vectorizer(recipe, new SectionReader(sections));
  function valuesOf(text: string) {
    const { values, size } = vectorizer.vectorize(featuresOf(text));
    return [...values.subarray(0, size)];
  }
  return { corpus, matrix, vectorizer, valuesOf };
}

test.each<[Partial<Recipe>, string, number]>([
  [{}, "a b c a", 3],
  // ^a ab bc c$, then ^ab abc bc$
  [{ features: ["ngrams"], ngrams: [2, 2] }, "a b c", 4],
  [{ features: ["ngrams"], ngrams: [2, 3] }, "a b c", 7],
  [{ features: ["ngrams"], ngrams: [5, 5] }, "a b c", 1],
  // _c ca at t_, then _ca cat at_; a link has no spelling
  [{ features: ["chars"], charNgrams: [2, 3] }, "cat http://example.com/a", 7],
  [{ features: ["surface"], weighting: "count" }, "Really ? no !", 4],
  [{ stopWords: ["en", "es"] }, "the cat y el gato", 2],
  [{ removeDigits: true }, "win 2024 win7", 1],
  [{ removeUrls: true, removePunctuation: true }, "look , http://example.com/a !", 1],
  [{ foldAccents: true }, "perú peru", 1],
  [{ foldAccents: true, stopWords: ["es"] }, "qué que gol", 1],
  [{ featureEncoding: "hashing", buckets: 3 }, "a b c d e f g h i j k l m n o p q r s t u v w", 3],
])("%j finds in %j %i features", (recipe, text, count) => {
  expect(fitted([text], recipe).valuesOf(text)).toHaveLength(count);
});

describe("on three posts", () => {
  const texts = ["tea tea cake", "tea jam", "tea cake bun"];

  test("binary, count and TF-IDF weights follow their formulas", () => {
    const query = "cake tea cake jam unheard";
    const tfidf = [2 * Math.log(4 / 3), Math.log(4 / 4), Math.log(4 / 2)];
    const near = (values: number[]) => values.map((value) => expect.closeTo(value, 6));
    expect(fitted(texts, { weighting: "binary" }).valuesOf(query)).toEqual([1, 1, 1]);
    expect(fitted(texts, { weighting: "count" }).valuesOf(query)).toEqual([2, 1, 1]);
    expect(fitted(texts, { weighting: "tfidf" }).valuesOf(query)).toEqual(near(tfidf));
    expect(fitted(texts, { weighting: "tfidf", normalize: true }).valuesOf(query)).toEqual(
      near(tfidf.map((value) => value / Math.hypot(...tfidf))),
    );
  });

  test.each([{ minCount: 2 }, { vocabularySize: 2 }])("%j keeps the commonest words", (recipe) => {
    const { valuesOf } = fitted(texts, recipe);
    expect([valuesOf("tea cake"), valuesOf("jam bun")]).toEqual([[1, 1], []]);
  });

  test("character n-grams and surface counts alone do not make a post known", () => {
    expect(fitted(texts, { features: ["words", "chars", "surface"] }).valuesOf("teacake")).toEqual([]);
    expect(fitted(texts, { features: ["chars"] }).valuesOf("teacake")).not.toEqual([]);
  });
});

test("under any recipe, serving reads a post exactly as training did", () => {
  const text = fc.array(fc.constantFrom("the", "café", "Not", "good", "7", "!!", "😂", "#win", "a1"), { minLength: 1 });
  const recipe = fc.record({
    features: fc.subarray([...FEATURE_GROUPS], { minLength: 1 }),
    featureEncoding: fc.constantFrom(...ENCODINGS),
    weighting: fc.constantFrom(...WEIGHTINGS),
    buckets: fc.constantFrom(5, 1000),
    stopWords: fc.subarray(["en"]),
    normalize: fc.boolean(),
    foldAccents: fc.boolean(),
    removeDigits: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(text, { minLength: 1 }), recipe, (texts, changes) => {
      const { corpus, matrix, vectorizer } = fitted(
        texts.map((words) => words.join(" ")),
        changes,
      );
      for (let row = 0; row < corpus.rowCount; row++) {
        const { columns, values, size } = vectorizer.vectorize(featuresAt(corpus, row));
        const [start, end] = matrix.rowStart.subarray(row);
        if (size === 0) continue;
        expect(columns.slice(0, size)).toEqual(matrix.columns.slice(start, end));
        expect(values.slice(0, size)).toEqual(matrix.values?.slice(start, end) ?? new Float32Array(size).fill(1));
      }
    }),
  );
});

test("ids are counted and numbered as with a Map, also when there are too many for one part", () => {
  const ids = Int32Array.from({ length: 300_000 }, (_, at) =>
    Math.imul(Math.floor(Math.sqrt(at * 997)) - 9, 0x9e3779b1),
  );
  const plain = new Map<number, number>();
  for (const id of ids) plain.set(id, (plain.get(id) ?? 0) + 1);
  const columns = ids.slice();
  const counted = assignColumns(columns, 20, 5000);
  const expected = [...plain.values()]
    .filter((count) => count >= 20)
    .sort((a, b) => b - a)
    .slice(0, 5000);
  expect([...counted.counts]).toEqual(expected);
  expect(Array.from(counted.ids, (id) => plain.get(id))).toEqual(expected);
  const columnOf = new Map(Array.from(counted.ids, (id, column) => [id, column]));
  expect(columns.findIndex((column, at) => column !== (columnOf.get(ids[at]) ?? -1))).toBe(-1);
});

test("the fast dot product equals the sum over the vector, also where weights are zero", () => {
  const recipe = { ...DEFAULT_RECIPE, minCount: 1 };
  const known = ["a good day", "a bad day", "good good news"].map((text) => ({ text, label: "any" }));
  const vectorizer = new Vectorizer(recipe, new SectionReader(vectorizeCorpus(corpusOf(known), recipe).sections));
  const weights = Float32Array.from({ length: vectorizer.columnCount }, (_, column) => (column % 3) - 1);
  const dotProduct = vectorizer.dotProduct(weights)!;
  const texts = fc.array(fc.constantFrom("a", "good", "bad", "day", "news", "unseen"), {
    maxLength: 400,
    size: "large",
  });
  const property = fc.property(fc.oneof(texts, fc.constantFrom(["a"], ["day"], ["unseen"])), (words) => {
    const features = featuresOf(words.join(" "));
    const { columns, size } = vectorizer.vectorize(features);
    const expected = columns.subarray(0, size).reduce((sum, column) => sum + weights[column], 0);
    expect(dotProduct(features)).toBe(size > 0 ? expected : NaN);
  });
  fc.assert(property);
});

test("an array too long for 32-bit positions is refused, with advice", () => {
  expect(() => withRoom(new Int32Array(1), 2 ** 31)).toThrow(/too much text.*a part of it/);
});

test("a sum of weights counts common, rare and unknown ids as a Map does, the ids 0 and -1 too", () => {
  // Few top bits, so that many ids want the same slot among the common ones.
  const anyId = fc
    .tuple(fc.integer({ min: -2, max: 2 }), fc.integer({ min: -3, max: 3 }))
    .map(([a, b]) => (a << 18) + b);
  const property = fc.property(fc.uniqueArray(anyId), fc.uniqueArray(anyId), (known, asked) => {
    const sum = weightSum(Vocabulary.of(Int32Array.from(known)), Float32Array.from(known.keys()));
    const found = asked.map((id) => known.indexOf(id)).filter((weight) => weight >= 0);
    const expected = found.length === 0 ? NaN : found.reduce((a, b) => a + b);
    expect(sum(Int32Array.from(asked), asked.length)).toBe(expected);
  });
  fc.assert(property, { numRuns: 500 });
});
