import { SectionReader, type Sections } from "../arrays/sections";
import { countColumns } from "./assign-columns";
import { featuresAt, type Corpus } from "./corpus";
import { Extractor, fitExtractor } from "./extractor";
import type { Recipe } from "./recipe";
import { hasValues, vectorizerSections, Vectorizer, type Vectorized } from "./vectorizer";

// A fit that needs one row at a time reads `Rows`. They come from a matrix where that is small, and otherwise each row is
// vectorized again whenever it is read, which gives the same numbers in about twice the time.

/** The most that any one working array of a fit should take. */
export const MAX_WORKING_BYTES = 768e6;
const SAMPLED_ROWS = 1000;

/** A row's entries are those from `start` up to `end`. */
export interface Row {
  start: number;
  end: number;
  columns: Int32Array;
  /** Null when every value is 1. */
  values: Float32Array | null;
}

export interface Rows {
  rowCount: number;
  columnCount: number;
  /** How many rows hold each column. */
  documentCounts: Int32Array;
  /** What a `Vectorizer` needs to read new posts in the same way. */
  sections: Sections;
  /** The next call reuses the result. */
  read(row: number): Row;
}

export function rowsOf(corpus: Corpus, recipe: Recipe, vectorize: () => Vectorized): Rows {
  return matrixBytes(corpus, recipe) <= MAX_WORKING_BYTES ? matrixRows(vectorize()) : recomputedRows(corpus, recipe);
}

export function matrixRows({ matrix, documentCounts, sections }: Vectorized): Rows {
  const { rowCount, columnCount, rowStart, columns, values } = matrix;
  const view: Row = { start: 0, end: 0, columns, values };
  function read(row: number): Row {
    view.start = rowStart[row];
    view.end = rowStart[row + 1];
    return view;
  }
  return { rowCount, columnCount, documentCounts, sections, read };
}

export function recomputedRows(corpus: Corpus, recipe: Recipe, workingBytes: number = MAX_WORKING_BYTES): Rows {
  const { rowCount } = corpus;
  const fitted = fitExtractor(corpus, recipe);
  const extractor = new Extractor(recipe, new SectionReader(fitted));
  const counted = countColumns(
    { rowCount, idsAt: (row) => extractor.extract(featuresAt(corpus, row)) },
    { least: recipe.minCount, most: recipe.vocabularySize || Infinity, atOnce: workingBytes / 4 },
  );
  const sections = { ...fitted, ...vectorizerSections(counted, recipe, rowCount) };
  const vectorizer = new Vectorizer(recipe, new SectionReader(sections), { keepsAuxiliary: true });
  const view: Row = { start: 0, end: 0, columns: new Int32Array(0), values: null };
  function read(row: number): Row {
    const { size, columns, values } = vectorizer.vectorize(featuresAt(corpus, row));
    view.end = size;
    view.columns = columns;
    view.values = hasValues(recipe) ? values : null;
    return view;
  }
  return { rowCount, columnCount: vectorizer.columnCount, documentCounts: counted.counts, sections, read };
}

/** About how large the corpus's matrix would be. Rows are in random order, so the first ones tell. */
export function matrixBytes(corpus: Corpus, recipe: Recipe): number {
  const sample = { ...corpus, rowCount: Math.min(corpus.rowCount, SAMPLED_ROWS) };
  const extractor = new Extractor(recipe, new SectionReader(fitExtractor(sample, recipe)));
  let entries = 0;
  for (let row = 0; row < sample.rowCount; row++) entries += extractor.extract(featuresAt(sample, row)).size;
  return ((hasValues(recipe) ? 8 : 4) * entries * corpus.rowCount) / Math.max(sample.rowCount, 1);
}
