import { DAY, HOUR, MINUTE } from "./windows";

/** Changes are looked for at three scales, so that a watch with a few posts a day is served as one with thousands. */
export interface Scale {
  /** The length of a step. */
  ms: number;
  /** How many steps back the baseline reaches. */
  memory: number;
  /** Near-copies of a text count once in this time. */
  copyMs: number;
}

export const SCALES: readonly Scale[] = [
  { ms: MINUTE, memory: 360, copyMs: 10 * MINUTE },
  { ms: HOUR, memory: 7 * 24, copyMs: HOUR },
  { ms: DAY, memory: 28, copyMs: DAY },
];

/** Counts by step, as running totals in a ring, so that any span is one subtraction. Plain data, to be saved as JSON. */
export interface Series {
  /** The latest step that has a count. */
  last: number;
  totals: number[];
}

/** The steps of one scale. They are numbered in a row, and a gap in the data takes no numbers. */
export interface Timeline {
  current: number;
  /** When each step began, in a ring. */
  starts: number[];
  /** How many of each step's minutes were outside a gap. */
  minutes: Series;
  /** The step in which the latest gap ended. */
  resumed: number;
  /** The first step whose labels all came from the current model. */
  modelSince: number;
}

/** The steps that a finding describes: from this one to the current one, at one of `SCALES`. */
export interface Period {
  scale: number;
  from: number;
}

export function createSeries({ memory }: Scale, step: number): Series {
  return { last: step, totals: new Array<number>(memory + 1).fill(0) };
}

export function createTimeline(scale: Scale): Timeline {
  // Numbering starts high enough for no span to reach below zero.
  const current = scale.memory + 1;
  const starts = new Array<number>(scale.memory + 1).fill(0);
  return { current, starts, minutes: createSeries(scale, current), resumed: current, modelSince: current };
}

export function increment(series: Series, step: number, count = 1): void {
  const { totals, last } = series;
  if (step === last) return void (totals[step % totals.length] += count);
  const total = totals[last % totals.length];
  for (let skipped = Math.max(last + 1, step - totals.length); skipped < step; skipped++) {
    totals[skipped % totals.length] = total;
  }
  totals[step % totals.length] = total + count;
  series.last = step;
}

/** The count from one step to another, both included, within the scale's memory. */
export function sum({ totals, last }: Series, from: number, to: number): number {
  return totals[Math.min(to, last) % totals.length] - totals[Math.min(from - 1, last) % totals.length];
}

export function startOfStep({ starts }: Timeline, step: number): number {
  return starts[step % starts.length];
}

/** The oldest step that `sum` can still reach. */
export function oldestStep({ current, starts }: Timeline): number {
  return current - starts.length + 2;
}
