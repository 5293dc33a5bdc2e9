import { seededRandom, sequence, shuffle } from "../../arrays/random";
import { outputsFor, toSlopes, type Problem } from "./problem";

export interface Passes {
  iterations: number;
  learningRate: number;
  seed: number;
  /** How many rows hold each column. */
  documentCounts: Int32Array;
  onIteration(done: number): void;
}

// What is kept for each weight lies side by side, so that one cache miss fetches all of it.
const WEIGHT = 0;
const SQUARES = 1;
const RATE = 2;
const FIELDS = 3;

/** Stands for the squared slopes before the first row, so that one easy row cannot move a rare feature a full step. */
const FIRST_SQUARES = 0.1;
/** Rows already lie in random order. Shuffling whole blocks of them keeps reads sequential. */
const BLOCK = 64;

/** Stochastic descent, in which each weight's steps shrink with the slopes that it has met (Duchi et al., 2011). */
export function solveInPasses(problem: Problem, passes: Passes): Float32Array {
  const { rowCount, columnCount } = problem.matrix;
  const outputs = outputsFor(problem.classWeights.length);
  const size = (columnCount + 1) * outputs;
  const state = new Float32Array(size * FIELDS);
  for (let at = 0; at < size; at++) {
    const column = Math.floor(at / outputs);
    state[at * FIELDS + SQUARES] = FIRST_SQUARES;
    state[at * FIELDS + RATE] = passes.learningRate * (column < columnCount ? problem.scales[column] : 1);
  }
  const random = seededRandom(passes.seed);
  const margins = new Float64Array(outputs);
  const blocks = sequence(Math.ceil(rowCount / BLOCK));
  for (let pass = 0; pass < passes.iterations; pass++) {
    for (const block of shuffle(blocks, random)) {
      for (let row = block * BLOCK; row < Math.min(rowCount, (block + 1) * BLOCK); row++) {
        learnRow(problem, row, state, margins);
        if (problem.l1 + problem.l2 > 0) shrinkRow(problem, row, state, passes.documentCounts);
      }
    }
    passes.onIteration(pass + 1);
  }
  const weights = new Float32Array(size);
  for (let at = 0; at < size; at++) weights[at] = state[at * FIELDS + WEIGHT];
  return weights;
}

function learnRow(
  { matrix, labelOf, classWeights }: Problem,
  row: number,
  state: Float32Array,
  margins: Float64Array,
): void {
  const { columns, values, columnCount } = matrix;
  const start = matrix.rowStart[row];
  const end = matrix.rowStart[row + 1];
  const stride = margins.length * FIELDS;
  for (let output = 0; output < margins.length; output++) {
    const first = output * FIELDS + WEIGHT;
    let margin = state[columnCount * stride + first];
    for (let at = start; at < end; at++)
      margin += state[columns[at] * stride + first] * (values === null ? 1 : values[at]);
    margins[output] = margin;
  }
  toSlopes(margins, labelOf[row]);
  for (let output = 0; output < margins.length; output++) {
    const slope = margins[output] * classWeights[labelOf[row]];
    const first = output * FIELDS;
    descend(state, columnCount * stride + first, slope);
    for (let at = start; at < end; at++)
      descend(state, columns[at] * stride + first, values === null ? slope : slope * values[at]);
  }
}

function descend(state: Float32Array, place: number, slope: number): void {
  const squares = state[place + SQUARES] + slope * slope;
  state[place + SQUARES] = squares;
  state[place + WEIGHT] -= (state[place + RATE] * slope) / Math.sqrt(squares);
}

/** A proximal step on the row's own weights. Each row that holds a column bears an equal part of its penalty. */
function shrinkRow(
  { matrix, classWeights, scales, l1, l2 }: Problem,
  row: number,
  state: Float32Array,
  documentCounts: Int32Array,
): void {
  const stride = outputsFor(classWeights.length) * FIELDS;
  for (let at = matrix.rowStart[row]; at < matrix.rowStart[row + 1]; at++) {
    const column = matrix.columns[at];
    const part = matrix.rowCount / (documentCounts[column] * scales[column]);
    for (let place = column * stride; place < (column + 1) * stride; place += FIELDS) {
      const step = (part * state[place + RATE]) / Math.sqrt(state[place + SQUARES]);
      const weight = state[place + WEIGHT];
      state[place + WEIGHT] =
        (Math.sign(weight) * Math.max(0, Math.abs(weight) - step * l1)) / (1 + (step * l2) / scales[column]);
    }
  }
}
