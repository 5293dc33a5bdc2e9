import { minimise, type Stopping } from "./lbfgs";
import { outputsFor, toSlopes, type Problem } from "./problem";

/** A typical row's `p · (1 - p)` near the solution. It affects only how soon the solver gets there. */
const TYPICAL_VARIANCE = 0.02;

/** Solves the problem with L-BFGS, in units that make its curvature about the same in every direction. */
export function solveToConvergence(problem: Problem, stopping: Stopping): Float32Array {
  const { matrix, scales } = problem;
  const outputs = outputsFor(problem.classWeights.length);
  const size = (matrix.columnCount + 1) * outputs;
  const columnUnits = unitsOf(problem);
  const units = new Float32Array(size).map((_, at) => columnUnits[Math.floor(at / outputs)]);
  // What one unit of each coordinate adds to the penalised weight. Intercepts add nothing.
  const penalised = units.map((unit, at) => unit / (scales[Math.floor(at / outputs)] ?? Infinity));
  const weights = new Float64Array(size);

  function objective(point: Float64Array, gradient: Float64Array): number {
    for (let at = 0; at < size; at++) weights[at] = point[at] * units[at];
    const { l2 } = problem;
    let value = meanLoss(problem, weights, gradient.fill(0));
    for (let at = 0; at < size; at++) {
      const weight = point[at] * penalised[at];
      value += (l2 / 2) * weight * weight;
      gradient[at] = gradient[at] * units[at] + l2 * weight * penalised[at];
    }
    return value;
  }

  const l1 = problem.l1 > 0 ? penalised.map((share) => share * problem.l1) : null;
  const solution = minimise(objective, size, l1, stopping);
  return units.map((unit, at) => solution[at] * unit);
}

/** One over the root of the curvature along each column, and last along the intercept. */
function unitsOf({ matrix: { rowCount, columnCount, columns, values }, scales, l2 }: Problem): Float64Array {
  const squares = new Float64Array(columnCount + 1);
  for (let at = 0; at < columns.length; at++) squares[columns[at]] += values === null ? 1 : values[at] ** 2;
  squares[columnCount] = rowCount;
  return squares.map((sum, column) => {
    const curvature = (TYPICAL_VARIANCE * sum) / rowCount + l2 / (scales[column] ?? Infinity) ** 2;
    return curvature > 0 ? 1 / Math.sqrt(curvature) : 0;
  });
}

/** The weighted mean log loss. Adds its gradient to `gradient`. */
function meanLoss({ matrix, labelOf, classWeights }: Problem, weights: Float64Array, gradient: Float64Array): number {
  const { rowCount, rowStart, columns, values } = matrix;
  const outputs = outputsFor(classWeights.length);
  const intercepts = matrix.columnCount * outputs;
  const margins = new Float64Array(outputs);
  let loss = 0;
  for (let row = 0; row < rowCount; row++) {
    const start = rowStart[row];
    const end = rowStart[row + 1];
    for (let output = 0; output < outputs; output++) {
      let margin = weights[intercepts + output];
      for (let at = start; at < end; at++)
        margin += weights[columns[at] * outputs + output] * (values === null ? 1 : values[at]);
      margins[output] = margin;
    }
    const share = classWeights[labelOf[row]] / rowCount;
    loss -= share * Math.log(toSlopes(margins, labelOf[row]));
    for (let output = 0; output < outputs; output++) {
      const slope = share * margins[output];
      gradient[intercepts + output] += slope;
      for (let at = start; at < end; at++)
        gradient[columns[at] * outputs + output] += slope * (values === null ? 1 : values[at]);
    }
  }
  return loss;
}
