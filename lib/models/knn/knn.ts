import { SectionReader, type Sections } from "../../arrays/sections";
import { featuresAt } from "../../features/corpus";
import { SURFACE_SIZE } from "../../features/features";
import type { SparseMatrix } from "../../features/sparse";
import { vectorizeCorpus } from "../../features/vectorizer";
import { keptTextSections } from "../kept-texts";
import type { FitInput, ModelKind } from "../kind";
import type { TrainOptions } from "../train-options";
import { KnnIndex, type KnnSettings } from "./knn-index";
import { corpusCounts, featureWeight, indexedRecipe, surfaceUnits } from "./weights";

function defaults(rowCount: number): TrainOptions {
  const common = { k: 50, minWeight: 0.005, keepTexts: false, weighting: "count", plainWords: true } as const;
  // All the paper's features take about 3 kB of index for each post.
  if (rowCount > 200_000) return { ...common, features: ["words", "ngrams", "surface"], minCount: 2 };
  const minCount = rowCount > 20_000 ? 2 : 1;
  return { ...common, features: ["words", "ngrams", "patterns", "surface"], ngrams: [2, 5], minCount };
}

function choices(rowCount: number): TrainOptions[][] {
  if (rowCount > 200_000) return [];
  const recipes: TrainOptions[] = [
    { features: ["words", "ngrams", "surface"], ngrams: [2, 3], minCount: 2 },
    { features: ["words", "ngrams"], ngrams: [2, 2], minCount: 2 },
    { features: ["words"] },
  ];
  return [recipes, [{ minWeight: 0.001 }], [{ k: 5 }, { k: 15 }, { k: 150 }]];
}

function fit({ corpus, settings, onProgress }: FitInput): Sections {
  const { minWeight, keepTexts } = settings as KnnSettings;
  const { matrix, sections } = vectorizeCorpus(corpus, indexedRecipe(settings));
  onProgress(0.8);
  const counts = corpusCounts(matrix);
  const surface = new Uint8Array(corpus.rowCount * SURFACE_SIZE);
  for (let row = 0; row < corpus.rowCount; row++) surface.set(featuresAt(corpus, row).surface, row * SURFACE_SIZE);
  return {
    ...sections,
    ...invert(matrix, counts, minWeight),
    ...(keepTexts && keptTextSections(corpus)),
    "knn.counts": counts,
    "knn.labels": corpus.labelOf,
    "knn.surface": surface,
    "knn.surfaceUnits": surfaceUnits(corpus, settings, new SectionReader(sections), counts),
  };
}

/** Lists, for each column, the rows in which it weighs enough, with that weight. */
function invert(matrix: SparseMatrix, counts: Float32Array, minWeight: number): Sections {
  const { rowCount, columnCount, rowStart, columns, values } = matrix;
  const weightAt = (entry: number): number => featureWeight(values?.[entry] ?? 1, counts[columns[entry]], minWeight);
  const columnStart = new Int32Array(columnCount + 1);
  for (let entry = 0; entry < columns.length; entry++) if (weightAt(entry) > 0) columnStart[columns[entry] + 1]++;
  for (let column = 0; column < columnCount; column++) columnStart[column + 1] += columnStart[column];
  const next = columnStart.slice();
  const rows = new Int32Array(columnStart[columnCount]);
  const weights = new Float32Array(rows.length);
  for (let row = 0; row < rowCount; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      const weight = weightAt(entry);
      if (weight === 0) continue;
      rows[next[columns[entry]]] = row;
      weights[next[columns[entry]]++] = weight;
    }
  }
  return { "knn.columnStart": columnStart, "knn.rows": rows, "knn.weights": weights };
}

/** The classifier of Nodarakis, Sioutas, Tsakalidis and Tzimas (2016): exact neighbours, by the rarity of features. */
export const knn: ModelKind = { defaults, choices, fit, open: (stored) => new KnnIndex(stored) };
