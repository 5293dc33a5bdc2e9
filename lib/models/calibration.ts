/** Scores become chances in proportion to `(share + floor) ^ power`, which never changes their order. */
export interface Calibration {
  power: number;
  floor: number;
}

export const UNCALIBRATED: Calibration = { power: 1, floor: 0 };

/** A model's shares for rows that it was not trained on: `classCount` for each row in `truths`. */
export interface HeldOutScores {
  classCount: number;
  shares: number[];
  truths: number[];
}

const FLOORS = [1e-12, 1e-3, 0.03, 0.3];
const POWER_RANGE = [0.02, 30];

/** Calibrates, in place, shares that sum to 1. */
export function calibrate(shares: Float64Array, { power, floor }: Calibration): void {
  let largest = 0;
  for (let label = 0; label < shares.length; label++) largest = Math.max(largest, shares[label]);
  let sum = 0;
  for (let label = 0; label < shares.length; label++) {
    sum += shares[label] = shares[label] === largest ? 1 : ((shares[label] + floor) / (largest + floor)) ** power;
  }
  for (let label = 0; label < shares.length; label++) shares[label] /= sum;
}

/** The calibration with the least log loss on these rows. */
export function fitCalibration(scores: HeldOutScores): Calibration {
  if (scores.truths.length === 0) return UNCALIBRATED;
  const fits = FLOORS.map((floor) => {
    const logs = Float64Array.from(scores.shares).map((share) => Math.log(share + floor));
    let [low, high] = POWER_RANGE;
    // The loss is convex in the power, so its slope says which half holds the least.
    while (high / low > 1.01) {
      const middle = Math.sqrt(low * high);
      if (lossAt(middle, logs, scores).slope > 0) high = middle;
      else low = middle;
    }
    return { power: Number(low.toPrecision(3)), floor, loss: lossAt(low, logs, scores).loss };
  });
  const { power, floor } = fits.reduce((best, fit) => (fit.loss < best.loss ? fit : best));
  return { power, floor };
}

function lossAt(
  power: number,
  logs: Float64Array,
  { classCount, truths }: HeldOutScores,
): { loss: number; slope: number } {
  // As in Platt scaling, a few rows that are all right do not prove certainty.
  const doubt = 1 / (truths.length + 2);
  let loss = 0;
  let slope = 0;
  for (let row = 0; row < truths.length; row++) {
    const start = row * classCount;
    let [sum, expected, mean] = [0, 0, 0];
    for (let at = start; at < start + classCount; at++) {
      const chance = Math.exp(power * logs[at]);
      sum += chance;
      expected += chance * logs[at];
      mean += logs[at] / classCount;
    }
    const target = (1 - doubt) * logs[start + truths[row]] + doubt * mean;
    loss += Math.log(sum) - power * target;
    slope += expected / sum - target;
  }
  return { loss, slope };
}
