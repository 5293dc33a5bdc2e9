import type { SparseMatrix } from "../../features/sparse";

export const BAYES_TYPES = ["multinomial", "complement", "gaussian"] as const;
export type BayesType = (typeof BAYES_TYPES)[number];

/** Each column's values summed by class, at `column * classCount + class`. */
export interface ClassSums {
  classSizes: Float64Array;
  sums: Float64Array;
  /** Only Gaussian Bayes needs these. */
  squares: Float64Array | null;
}

/**
 * All three types give class c the log score `bias[c] + Σ (linear · x + quadratic · x²)` over a post's values x, so
 * a post costs only as much as the features that it holds. Weights lie at `column * classCount + class`.
 */
export interface BayesWeights {
  bias: Float64Array;
  linear: Float32Array;
  /** Empty but for Gaussian Bayes. */
  quadratic: Float32Array;
}

export function sumByClass(
  { rowCount, columnCount, rowStart, columns, values }: SparseMatrix,
  classes: ArrayLike<number>,
  classCount: number,
  type: BayesType,
): ClassSums {
  const classSizes = new Float64Array(classCount);
  const sums = new Float64Array(columnCount * classCount);
  const squares = type === "gaussian" ? new Float64Array(sums.length) : null;
  for (let row = 0; row < rowCount; row++) {
    const label = classes[row];
    classSizes[label]++;
    for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++) {
      const value = values === null ? 1 : values[entry];
      sums[columns[entry] * classCount + label] += value;
      if (squares !== null) squares[columns[entry] * classCount + label] += value * value;
    }
  }
  return { classSizes, sums, squares };
}

export function estimate(
  tally: ClassSums,
  { type, smoothing, evenPriors }: { type: BayesType; smoothing: number; evenPriors: boolean },
): BayesWeights {
  const rowCount = total(tally.classSizes);
  // A class with no rows, as in a fold of a tiny corpus, gets a tiny prior so that every score stays finite.
  const priors = tally.classSizes.map((size) =>
    Math.log(Math.max(evenPriors ? Math.sign(size) : size, 1e-9) / rowCount),
  );
  if (tally.squares !== null) return gaussian(tally, tally.squares, priors, smoothing);
  const classCount = priors.length;
  const quadratic = new Float32Array(0);
  if (type === "multinomial") return { bias: priors, linear: logShares(tally.sums, classCount, smoothing), quadratic };
  // Rennie et al. (2003): a class scores by how badly all the other classes explain the post, and has no prior.
  const linear = logShares(complements(tally.sums, classCount), classCount, smoothing).map((weight) => -weight);
  return { bias: new Float64Array(classCount), linear, quadratic };
}

function total(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** The logarithm of each column's smoothed share of its class's sum. */
function logShares(sums: Float64Array, classCount: number, smoothing: number): Float32Array {
  const shares = new Float32Array(sums.length);
  for (let label = 0; label < classCount; label++) {
    let classSum = 0;
    for (let place = label; place < sums.length; place += classCount) classSum += sums[place] + smoothing;
    for (let place = label; place < sums.length; place += classCount) {
      shares[place] = Math.log((sums[place] + smoothing) / classSum);
    }
  }
  return shares;
}

function columnSum(sums: Float64Array, first: number, classCount: number): number {
  let sum = 0;
  for (let label = 0; label < classCount; label++) sum += sums[first + label];
  return sum;
}

function complements(sums: Float64Array, classCount: number): Float64Array {
  const others = new Float64Array(sums.length);
  for (let first = 0; first < sums.length; first += classCount) {
    const sum = columnSum(sums, first, classCount);
    for (let place = first; place < first + classCount; place++) others[place] = sum - sums[place];
  }
  return others;
}

/** `smoothing` is the share of the largest column's variance that is added to every variance. */
function gaussian(tally: ClassSums, squares: Float64Array, bias: Float64Array, smoothing: number): BayesWeights {
  const { classSizes, sums } = tally;
  const classCount = classSizes.length;
  const rowCount = total(classSizes);
  let largestVariance = 0;
  for (let first = 0; first < sums.length; first += classCount) {
    const mean = columnSum(sums, first, classCount) / rowCount;
    largestVariance = Math.max(largestVariance, columnSum(squares, first, classCount) / rowCount - mean * mean);
  }
  const addedVariance = smoothing * (largestVariance || 1);
  const linear = new Float32Array(sums.length);
  const quadratic = new Float32Array(sums.length);
  for (let place = 0; place < sums.length; place++) {
    const label = place % classCount;
    const size = Math.max(classSizes[label], 1);
    const mean = sums[place] / size;
    const variance = Math.max(squares[place] / size - mean * mean, 0) + addedVariance;
    bias[label] -= (Math.log(2 * Math.PI * variance) + (mean * mean) / variance) / 2;
    linear[place] = mean / variance;
    quadratic[place] = -0.5 / variance;
  }
  return { bias, linear, quadratic };
}
