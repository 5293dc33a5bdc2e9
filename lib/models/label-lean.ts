import type { SparseMatrix } from "../features/sparse";
import { labelCounts, type Corpus } from "./corpus";

/**
 * How far each column leans towards a label: the log of its highest rate in any class over its lowest. For two equal
 * classes that is `|ln((a + smoothing) / (b + smoothing))|`, where a and b count the posts that hold the feature.
 */
export function labelLeans(
  { rowStart, columns, columnCount }: SparseMatrix,
  corpus: Corpus,
  smoothing: number,
): Float32Array {
  const { labelOf, rowCount } = corpus;
  const sizes = labelCounts(corpus);
  const meanSize = rowCount / sizes.filter((size) => size > 0).length;
  const highest = new Float32Array(columnCount);
  const lowest = new Float32Array(columnCount).fill(Infinity);
  const counts = new Int32Array(columnCount);
  for (const [label, size] of sizes.entries()) {
    if (size === 0) continue;
    counts.fill(0);
    for (let row = 0; row < rowCount; row++) {
      if (labelOf[row] !== label) continue;
      for (let at = rowStart[row], end = rowStart[row + 1]; at < end; at++) counts[columns[at]]++;
    }
    for (let column = 0; column < columnCount; column++) {
      const rate = (counts[column] * meanSize) / size + smoothing;
      highest[column] = Math.max(highest[column], rate);
      lowest[column] = Math.min(lowest[column], rate);
    }
  }
  return highest.map((rate, column) => Math.log(rate / lowest[column]));
}

/** What one row of each class counts for. Their mean over the rows is 1. */
export function classWeightsOf(counts: number[], mode: "none" | "balanced"): number[] {
  const meanSize = counts.reduce((sum, count) => sum + count, 0) / counts.filter((count) => count > 0).length;
  return counts.map((count) => (mode === "balanced" && count > 0 ? meanSize / count : 1));
}
