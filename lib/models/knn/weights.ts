import type { SectionReader } from "../../arrays/sections";
import { InputError } from "../../errors";
import { featuresAt, type Corpus } from "../../features/corpus";
import { Extractor } from "../../features/extractor";
import { SURFACE_SIZE } from "../../features/features";
import type { Recipe } from "../../features/recipe";
import type { SparseMatrix } from "../../features/sparse";
import { Vocabulary } from "../../features/vocabulary";

/** The recipe for all but the surface counts, which have a formula of their own and no place in the index. */
export function indexedRecipe(recipe: Recipe): Recipe {
  const features = recipe.features.filter((group) => group !== "surface");
  if (features.length > 0) return { ...recipe, features };
  throw new InputError("knn finds neighbours by words, n-grams or patterns. Add one of those to the surface counts.");
}

/** Each column's count in the whole corpus. */
export function corpusCounts({ columns, values, columnCount }: SparseMatrix): Float32Array {
  const counts = new Float64Array(columnCount);
  for (let entry = 0; entry < columns.length; entry++) counts[columns[entry]] += values === null ? 1 : values[entry];
  return new Float32Array(counts);
}

/** A feature's count in a post over its count in the corpus, or 0 where that is too little to keep. */
export function featureWeight(count: number, corpusCount: number, minWeight: number): number {
  const weight = count / corpusCount;
  return corpusCount > 0 && weight >= minWeight ? weight : 0;
}

/**
 * What one unit of each surface count weighs: 1 / (M · m), where M is that count's largest value in the corpus, and m is
 * the mean, over the other groups, of the group's largest weight.
 */
export function surfaceUnits(
  corpus: Corpus,
  recipe: Recipe,
  sections: SectionReader,
  counts: Float32Array,
): Float64Array {
  const largest = new Float64Array(SURFACE_SIZE);
  if (!recipe.features.includes("surface")) return largest;
  for (let row = 0; row < corpus.rowCount; row++) {
    const { surface } = featuresAt(corpus, row);
    for (let at = 0; at < SURFACE_SIZE; at++) largest[at] = Math.max(largest[at], surface[at]);
  }
  const vocabulary = Vocabulary.read(sections);
  const groups = indexedRecipe(recipe).features;
  const sum = groups
    .map((group) =>
      largestWeight(corpus, new Extractor({ ...recipe, features: [group] }, sections), vocabulary, counts),
    )
    .reduce((total, weight) => total + weight);
  return largest.map((most) => (most * sum > 0 ? groups.length / (most * sum) : 0));
}

/** No weight is above 1, which a feature of a single post has. One too rare for the vocabulary is taken for such. */
function largestWeight(corpus: Corpus, extractor: Extractor, vocabulary: Vocabulary, counts: Float32Array): number {
  let largest = 0;
  for (let row = 0; row < corpus.rowCount && largest < 1; row++) {
    const { ids, amounts, size } = extractor.extract(featuresAt(corpus, row));
    for (let at = 0; at < size; at++) {
      const column = vocabulary.columnOf(ids[at]);
      largest = Math.max(largest, column < 0 ? 1 : amounts[at] / counts[column]);
    }
  }
  return Math.min(largest, 1);
}
