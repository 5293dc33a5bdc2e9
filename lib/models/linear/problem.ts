import type { SparseMatrix } from "../../features/sparse";
import { softmax } from "../shares";

/**
 * Logistic regression: minimise the weighted mean log loss, plus for each weight w of a column with scale s
 * `l1 · |w / s| + l2 / 2 · (w / s)²`. That is the plain penalty on features multiplied by their scales.
 *
 * A solution holds `outputs` weights for each column, then `outputs` intercepts, which are not penalised.
 */
export interface Problem {
  matrix: SparseMatrix;
  labelOf: Uint16Array;
  /** What one row of each class counts for. */
  classWeights: number[];
  scales: Float32Array;
  l1: number;
  l2: number;
}

/** Two classes need one output, the log-odds of the second. More need one each. */
export function outputsFor(classCount: number): number {
  return classCount === 2 ? 1 : classCount;
}

/** Turns a row's margins into the slopes of its loss, in place, and gives the chance of its true class. */
export function toSlopes(margins: Float64Array, truth: number): number {
  if (margins.length === 1) {
    const chance = 1 / (1 + Math.exp(truth === 1 ? -margins[0] : margins[0]));
    margins[0] = truth === 1 ? chance - 1 : 1 - chance;
    return chance;
  }
  softmax(margins);
  return margins[truth]--;
}
