import { MAX_VALUES, withRoom } from "../arrays/growing";
import { SectionReader, type Sections } from "../arrays/sections";
import { assignColumns, type Counted } from "./assign-columns";
import { featuresAt, type Corpus } from "./corpus";
import { Extractor, fitExtractor } from "./extractor";
import type { Features } from "./features";
import type { Recipe } from "./recipe";
import type { SparseMatrix, SparseVector } from "./sparse";
import { Vocabulary } from "./vocabulary";
import { weightSum } from "./weight-sum";

const IDF = "features.idf";

/** A corpus as a matrix. Columns are ordered from the commonest feature to the rarest. */
export interface Vectorized {
  matrix: SparseMatrix;
  /** How many rows hold each column. */
  documentCounts: Int32Array;
  /** What a `Vectorizer` needs to read new posts in the same way. A model saves these beside its own. */
  sections: Sections;
}

export function vectorizeCorpus(corpus: Corpus, recipe: Recipe): Vectorized {
  const fitted = fitExtractor(corpus, recipe);
  const found = extractRows(corpus, new Extractor(recipe, new SectionReader(fitted)), hasValues(recipe));
  const counted = assignColumns(found.columns, recipe.minCount, recipe.vocabularySize || Infinity);
  const sections = { ...fitted, ...vectorizerSections(counted, recipe, corpus.rowCount) };
  const matrix = keepKnown(found, counted.ids.length);

  const idf = recipe.weighting === "tfidf" ? new SectionReader(sections).get(IDF, "f32") : null;
  const { rowStart, columns, values } = matrix;
  if (values !== null) {
    for (let row = 0; row < corpus.rowCount; row++)
      weigh(recipe, idf, columns, values, rowStart[row], rowStart[row + 1]);
  }
  return { matrix, documentCounts: counted.counts, sections };
}

/** False when every value is 1. */
export function hasValues({ weighting, normalize }: Recipe): boolean {
  return weighting !== "binary" || normalize;
}

export function vectorizerSections({ ids, counts }: Counted, { weighting }: Recipe, rowCount: number): Sections {
  const idf = weighting === "tfidf" && { [IDF]: inverseFrequencies(counts, rowCount) };
  return { ...Vocabulary.of(ids).sections(), ...idf };
}

/** Reads one post at a time as `vectorizeCorpus` read the training posts. */
export class Vectorizer {
  readonly columnCount: number;
  /** How many features of the last post were not in the vocabulary. */
  unknownCount = 0;
  private readonly extractor: Extractor;
  private readonly vocabulary: Vocabulary;
  private readonly idf: Float32Array | null;
  private readonly vector: SparseVector = { size: 0, columns: new Int32Array(256), values: new Float32Array(256) };

  constructor(
    private readonly recipe: Recipe,
    sections: SectionReader,
    /** A training row keeps its auxiliary features, even when it has no other. */
    private readonly options = { keepsAuxiliary: false },
  ) {
    this.extractor = new Extractor(recipe, sections);
    this.vocabulary = Vocabulary.read(sections);
    this.columnCount = this.vocabulary.size;
    this.idf = recipe.weighting === "tfidf" ? sections.get(IDF, "f32", this.columnCount) : null;
  }

  /** The vector is reused by the next call. It is empty when the post is not known. */
  vectorize(features: Features): SparseVector {
    const { vector, vocabulary } = this;
    const { ids, amounts, size: found } = this.extractor.extract(features);
    vector.columns = withRoom(vector.columns, found);
    vector.values = withRoom(vector.values, found);
    const { columns, values } = vector;
    vocabulary.columnsOf(ids, found, columns);
    let size = 0;
    for (let at = 0; at < found; at++) {
      // Auxiliary features alone do not make a post known.
      if (size === 0 && at >= this.extractor.decisiveCount && !this.options.keepsAuxiliary) break;
      columns[size] = columns[at];
      values[size] = amounts[at];
      size += isKnown(columns[at]);
    }
    weigh(this.recipe, this.idf, columns, values, 0, size);
    this.unknownCount = found - size;
    vector.size = size;
    return vector;
  }

  /**
   * A faster way to a post's dot product with `weights`, which is NaN when the post is not known. There is one only where
   * every value is 1 and any feature makes a post known.
   */
  dotProduct(weights: Float32Array): ((features: Features) => number) | undefined {
    const { extractor, recipe } = this;
    if (hasValues(recipe) || extractor.hasAuxiliary) return undefined;
    const sum = weightSum(this.vocabulary, weights);
    return (features) => {
      const { ids, size } = extractor.extract(features);
      return sum(ids, size);
    };
  }
}

/** A matrix whose columns are still feature ids, and whose values are counts. */
function extractRows(corpus: Corpus, extractor: Extractor, hasValues: boolean): SparseMatrix {
  const { rowCount } = corpus;
  const rowStart = new Int32Array(rowCount + 1);
  let columns = new Int32Array(0);
  let values = new Float32Array(0);
  let size = 0;
  for (let row = 0; row < rowCount; row++) {
    const { ids, amounts, size: found } = extractor.extract(featuresAt(corpus, row));
    if (size + found > columns.length) {
      // Rows are in random order, so those read so far predict the total, and the large arrays are never copied.
      const expected = row < 1000 ? 0 : Math.ceil((1.2 * size * rowCount) / row);
      columns = withRoom(columns, Math.max(size + found, Math.min(expected, MAX_VALUES)));
      if (hasValues) values = withRoom(values, columns.length);
    }
    for (let at = 0; at < found; at++) columns[size + at] = ids[at];
    if (hasValues) for (let at = 0; at < found; at++) values[size + at] = amounts[at];
    size += found;
    rowStart[row + 1] = size;
  }
  return { rowCount, columnCount: 0, rowStart, columns: columns.subarray(0, size), values: hasValues ? values : null };
}

/** Closes, in place, the gaps that features with no column leave. */
function keepKnown({ rowCount, rowStart, columns, values }: SparseMatrix, columnCount: number): SparseMatrix {
  let size = 0;
  let start = 0;
  for (let row = 0; row < rowCount; row++) {
    const end = rowStart[row + 1];
    for (let at = start; at < end; at++) {
      const column = columns[at];
      columns[size] = column;
      if (values !== null) values[size] = values[at];
      size += isKnown(column);
    }
    start = end;
    rowStart[row + 1] = size;
  }
  const kept = { columns: columns.subarray(0, size), values: values?.subarray(0, size) ?? null };
  return { rowCount, columnCount, rowStart, ...kept };
}

/** 1 for a column and 0 for -1, with no branch to mispredict. */
function isKnown(column: number): number {
  return ~column >>> 31;
}

function inverseFrequencies(documentCounts: Int32Array, rowCount: number): Float32Array {
  return new Float32Array(documentCounts).map((count) => Math.log((rowCount + 1) / (count + 1)));
}

/** Turns one row's counts into its weights. */
function weigh(
  recipe: Recipe,
  idf: Float32Array | null,
  columns: Int32Array,
  values: Float32Array,
  start: number,
  end: number,
): void {
  if (recipe.weighting === "binary") for (let at = start; at < end; at++) values[at] = 1;
  if (idf !== null) for (let at = start; at < end; at++) values[at] *= idf[columns[at]];
  if (!recipe.normalize) return;
  let squares = 0;
  for (let at = start; at < end; at++) squares += values[at] * values[at];
  const scale = squares > 0 ? 1 / Math.sqrt(squares) : 0;
  for (let at = start; at < end; at++) values[at] *= scale;
}
