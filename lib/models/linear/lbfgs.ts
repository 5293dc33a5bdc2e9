/** Gives a smooth function's value at `point`, and writes its gradient. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

export interface Stopping {
  iterations: number;
  /** Stop once the last few steps each lowered the value by less than this share of it. */
  tolerance: number;
  onIteration?(done: number): void;
}

/** One earlier step, and the change in the gradient over it. */
interface Correction {
  step: Float32Array;
  change: Float32Array;
  curvature: number;
  /** The size of step that this curvature suggests. */
  scale: number;
}

const HISTORY = 6;
const WINDOW = 4;
const SUFFICIENT_DECREASE = 1e-4;
const MAX_HALVINGS = 40;

/**
 * Minimises `objective(x) + Σ l1[i] · |x[i]|` from zero, by L-BFGS. With `l1` it is the orthant-wise variant, OWL-QN
 * (Andrew and Gao, 2007), in which a step never carries a coordinate across zero.
 */
export function minimise(
  objective: Objective,
  size: number,
  l1: Float32Array | null,
  stopping: Stopping,
): Float64Array {
  let [point, next, gradient, nextGradient] = Array.from({ length: 4 }, () => new Float64Array(size));
  const descent = new Float64Array(size);
  const direction = new Float64Array(size);
  const history: Correction[] = [];
  const values = [objective(point, gradient)];

  for (let iteration = 1; iteration <= stopping.iterations; iteration++) {
    steepestDescent(point, gradient, l1, descent);
    applyCurvature(descent, history, direction);
    let length = 1;
    let value = Infinity;
    for (let halving = 0; value === Infinity && halving < MAX_HALVINGS; halving++, length /= 2) {
      const promised = stepTo(next, point, direction, length, descent, l1);
      if (!(promised > 0)) continue;
      const reached = objective(next, nextGradient) + l1Norm(next, l1);
      if (reached <= values[iteration - 1] - SUFFICIENT_DECREASE * promised) value = reached;
    }
    if (value === Infinity) break;
    remember(history, point, next, gradient, nextGradient);
    [point, next, gradient, nextGradient] = [next, point, nextGradient, gradient];
    values.push(value);
    stopping.onIteration?.(iteration);
    if (iteration >= WINDOW && values[iteration - WINDOW] - value <= WINDOW * stopping.tolerance * value) break;
  }
  return point;
}

/** At zero, the L1 term holds a coordinate still unless the gradient outweighs it. */
function steepestDescent(
  point: Float64Array,
  gradient: Float64Array,
  l1: Float32Array | null,
  descent: Float64Array,
): void {
  for (let at = 0; at < point.length; at++) {
    if (l1 === null) descent[at] = -gradient[at];
    else if (point[at] !== 0) descent[at] = -gradient[at] - Math.sign(point[at]) * l1[at];
    else descent[at] = Math.abs(gradient[at]) <= l1[at] ? 0 : Math.sign(gradient[at]) * l1[at] - gradient[at];
  }
}

/** The two-loop recursion: multiplies `descent` by the inverse Hessian that the history implies. */
function applyCurvature(descent: Float64Array, history: Correction[], direction: Float64Array): void {
  direction.set(descent);
  const shares: number[] = [];
  for (let age = history.length - 1; age >= 0; age--) {
    shares[age] = dot(history[age].step, direction) / history[age].curvature;
    addMultiple(direction, history[age].change, -shares[age]);
  }
  const scale = history.at(-1)?.scale ?? 1;
  for (let at = 0; at < direction.length; at++) direction[at] *= scale;
  for (const [age, { step, change, curvature }] of history.entries()) {
    addMultiple(direction, step, shares[age] - dot(change, direction) / curvature);
  }
}

/** Writes the point `length` along `direction`, and gives the decrease that the slope promises for it. */
function stepTo(
  next: Float64Array,
  point: Float64Array,
  direction: Float64Array,
  length: number,
  descent: Float64Array,
  l1: Float32Array | null,
): number {
  let promised = 0;
  for (let at = 0; at < point.length; at++) {
    next[at] = point[at] + length * direction[at];
    if (l1 !== null && l1[at] > 0 && next[at] * (point[at] === 0 ? descent[at] : point[at]) <= 0) next[at] = 0;
    promised += descent[at] * (next[at] - point[at]);
  }
  return promised;
}

function remember(
  history: Correction[],
  point: Float64Array,
  next: Float64Array,
  gradient: Float64Array,
  nextGradient: Float64Array,
): void {
  const oldest = history.length === HISTORY ? history.shift() : undefined;
  const step = oldest?.step ?? new Float32Array(point.length);
  const change = oldest?.change ?? new Float32Array(point.length);
  let curvature = 0;
  let squares = 0;
  for (let at = 0; at < point.length; at++) {
    step[at] = next[at] - point[at];
    // A coordinate that the L1 term holds at zero is no part of the problem being solved.
    change[at] = step[at] === 0 ? 0 : nextGradient[at] - gradient[at];
    curvature += step[at] * change[at];
    squares += change[at] * change[at];
  }
  if (curvature > 0) history.push({ step, change, curvature, scale: curvature / squares });
}

function l1Norm(point: Float64Array, l1: Float32Array | null): number {
  let sum = 0;
  for (let at = 0; l1 !== null && at < point.length; at++) sum += l1[at] * Math.abs(point[at]);
  return sum;
}

function dot(first: Float32Array, second: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < first.length; at++) sum += first[at] * second[at];
  return sum;
}

function addMultiple(target: Float64Array, source: Float32Array, factor: number): void {
  for (let at = 0; at < target.length; at++) target[at] += factor * source[at];
}
