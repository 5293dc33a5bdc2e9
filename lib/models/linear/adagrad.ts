import { seededRandom, sequence, shuffle } from "../../arrays/random";
import type { Row, Rows } from "../../features/rows";
import { outputsFor, toSlopes, type Problem as WholeProblem } from "./problem";

/** It reads one row at a time, and so needs no matrix. */
type Problem = Omit<WholeProblem, "matrix"> & { rows: Rows };

export interface Passes {
  iterations: number;
  learningRate: number;
  seed: number;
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
  const { rowCount, columnCount } = problem.rows;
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
        const entries = problem.rows.read(row);
        learnRow(problem, entries, problem.labelOf[row], state, margins);
        if (problem.l1 + problem.l2 > 0) shrinkRow(problem, entries, state);
      }
    }
    passes.onIteration(pass + 1);
  }
  const weights = new Float32Array(size);
  for (let at = 0; at < size; at++) weights[at] = state[at * FIELDS + WEIGHT];
  return weights;
}

function learnRow(
  { rows: { columnCount }, classWeights }: Problem,
  { columns, values, start, end }: Row,
  label: number,
  state: Float32Array,
  margins: Float64Array,
): void {
  const stride = margins.length * FIELDS;
  for (let output = 0; output < margins.length; output++) {
    const first = output * FIELDS + WEIGHT;
    let margin = state[columnCount * stride + first];
    for (let at = start; at < end; at++)
      margin += state[columns[at] * stride + first] * (values === null ? 1 : values[at]);
    margins[output] = margin;
  }
  toSlopes(margins, label);
  for (let output = 0; output < margins.length; output++) {
    const slope = margins[output] * classWeights[label];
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
  { rows, classWeights, scales, l1, l2 }: Problem,
  { columns, start, end }: Row,
  state: Float32Array,
): void {
  const stride = outputsFor(classWeights.length) * FIELDS;
  for (let at = start; at < end; at++) {
    const column = columns[at];
    const part = rows.rowCount / (rows.documentCounts[column] * scales[column]);
    for (let place = column * stride; place < (column + 1) * stride; place += FIELDS) {
      const step = (part * state[place + RATE]) / Math.sqrt(state[place + SQUARES]);
      const weight = state[place + WEIGHT];
      state[place + WEIGHT] =
        (Math.sign(weight) * Math.max(0, Math.abs(weight) - step * l1)) / (1 + (step * l2) / scales[column]);
    }
  }
}
