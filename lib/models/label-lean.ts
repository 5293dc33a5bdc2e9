import { labelCounts, type Corpus } from "../features/corpus";
import type { Rows } from "../features/rows";

/**
 * How far each column leans towards a label. In each class, the posts that hold the feature are set against the number
 * that chance would give, with `smoothing` added to both; the lean is the log of the highest such ratio over the lowest.
 * For two equal classes, with a and b such posts, that is `|ln((a + smoothing) / (b + smoothing))|`. A class too small
 * to tell has a ratio near 1, and so no say.
 */
export function labelLeans(rows: Rows, corpus: Corpus, smoothing: number): Float32Array {
  const { documentCounts, columnCount } = rows;
  const { labelOf, rowCount } = corpus;
  const highest = new Float32Array(columnCount);
  const lowest = new Float32Array(columnCount).fill(Infinity);
  const counts = new Int32Array(columnCount);
  const uncounted = documentCounts.slice();
  for (const [label, size] of labelCounts(corpus).entries()) {
    // The last class needs no pass over the rows: it has what the others left.
    const isLast = label === corpus.labels.length - 1;
    if (isLast) counts.set(uncounted);
    else counts.fill(0);
    for (let row = 0; row < rowCount && !isLast; row++) {
      if (labelOf[row] !== label) continue;
      const { columns, start, end } = rows.read(row);
      for (let at = start; at < end; at++) counts[columns[at]]++;
    }
    for (let column = 0; column < columnCount; column++) {
      uncounted[column] -= counts[column];
      const ratio = (counts[column] + smoothing) / ((documentCounts[column] * size) / rowCount + smoothing);
      highest[column] = Math.max(highest[column], ratio);
      lowest[column] = Math.min(lowest[column], ratio);
    }
  }
  return highest.map((ratio, column) => Math.log(ratio / lowest[column]));
}

/**
 * What one row of each class counts for. Their mean over the rows is 1. Balancing never makes a row of a class of n
 * count for more than n rows of the largest, or one mistyped label would have the say of a whole class.
 */
export function classWeightsOf(counts: number[], mode: "none" | "balanced"): number[] {
  const largest = Math.max(...counts);
  const weights = counts.map((count) => (mode === "balanced" && count > 0 ? Math.min(largest / count, count) : 1));
  const rows = counts.reduce((sum, count) => sum + count, 0);
  const weighted = counts.reduce((sum, count, label) => sum + count * weights[label], 0);
  return weights.map((weight) => (weight * rows) / weighted);
}
