import { oldestStep, SCALES, startOfStep, sum, type Period, type Series, type Timeline } from "./series";
import { median, rateEvidence } from "./statistics";
import { DAY, HOUR, MINUTE } from "./windows";

/** By scale, in steps: the periods that are tested, and the baselines of which the busier one is taken. */
const HORIZONS = [[1, 2, 5, 15], [1, 3, 6], [1]];
const BASELINES = [
  [15, 60],
  [24, 7 * 24],
  [7, 28],
];
const MIN_BASELINE_STEPS = [15, 24, 3];
/** By scale: a surge is over once it has not been found for this long. */
const QUIET_MS = [30 * MINUTE, DAY, 2 * DAY];
const MIN_RATIO = 2;
const MIN_POSTS = 15;
const MIN_EVIDENCE = 17;
const MINUTES = 0;
const HOURS = 1;
const DAYS = 2;

/** A watch's posts at one scale, copies included. */
export interface Volume {
  /** The first step that the watch saw whole. */
  first: number;
  posts: Series;
}

export interface Surge extends Period {
  /** Posts a minute. */
  usual: number;
  now: number;
}

/** The strongest rise of a watch's volume above both its recent level and its level at this hour on earlier days. */
export function findSurge(volumes: Volume[], timelines: Timeline[], scale: number): Surge | undefined {
  const { posts } = volumes[scale];
  const timeline = timelines[scale];
  const { current, resumed, minutes } = timeline;
  // After a gap the time of day is another and a backlog may arrive at once, so the minutes before it say nothing.
  const first = Math.max(volumes[scale].first, oldestStep(timeline), scale === MINUTES ? resumed : 0);
  if (sum(posts, current - HORIZONS[scale][HORIZONS[scale].length - 1] + 1, current) < MIN_POSTS) return undefined;
  let best: Surge | undefined;
  let bestEvidence = MIN_EVIDENCE;
  for (const horizon of HORIZONS[scale]) {
    const from = current - horizon + 1;
    if (from - first < MIN_BASELINE_STEPS[scale] || (scale === HOURS && from <= resumed)) break;
    const count = sum(posts, from, current);
    if (count < MIN_POSTS) continue;
    const exposure = sum(minutes, from, current);
    let expected = 0;
    let oldest = from;
    for (const length of BASELINES[scale]) {
      oldest = Math.max(first, from - length);
      // Gaps cut some steps short, so the count must stand out both by the step and by the minute.
      const size = Math.max(horizon / (from - oldest), exposure / sum(minutes, oldest, from - 1));
      expected = Math.max(expected, size * sum(posts, oldest, from - 1));
    }
    if (count < MIN_RATIO * expected) continue;
    if (scale !== DAYS) {
      const rate = rateOnEarlierDays(volumes[HOURS], timelines[HOURS], startOfStep(timeline, from), exposure);
      expected = Math.max(expected, rate * exposure);
    }
    if (count < MIN_RATIO * expected) continue;
    const steps = from - oldest;
    const evidence =
      rateEvidence(count, horizon, (expected * steps) / horizon, steps) / dispersion(posts, oldest, from - 1);
    if (evidence < bestEvidence) continue;
    best = { scale, from, usual: expected / exposure, now: count / exposure };
    bestEvidence = evidence;
  }
  return best;
}

/**
 * Notes a surge in `busyUntil`, which holds by scale when the last one ends. False when it is that one still, or one
 * that a finer scale has already found.
 */
export function beginsSurge({ scale, from }: Surge, timeline: Timeline, busyUntil: number[]): boolean {
  const isNew = busyUntil.every((until, finer) => finer > scale || until <= startOfStep(timeline, from));
  busyUntil[scale] = startOfStep(timeline, timeline.current) + SCALES[scale].ms + QUIET_MS[scale];
  return isNew;
}

/** Posts a minute in the busiest hour around this period, on the median day of the last week. */
function rateOnEarlierDays({ first, posts }: Volume, hours: Timeline, start: number, minutes: number): number {
  const peaks = new Map<number, number>();
  for (let step = Math.max(first, oldestStep(hours)); step < hours.current; step++) {
    const age = start + minutes * MINUTE + HOUR - startOfStep(hours, step);
    const days = Math.floor(age / DAY);
    if (days === 0 || age - days * DAY >= minutes * MINUTE + 2 * HOUR) continue;
    peaks.set(days, Math.max(peaks.get(days) ?? 0, sum(posts, step, step) / sum(hours.minutes, step, step)));
  }
  return peaks.size === 0 ? 0 : median([...peaks.values()]);
}

/**
 * How many times more the counts vary than Poisson counts do. It is taken from the median change between steps, so that
 * neither a trend nor an earlier surge raises it.
 */
function dispersion(posts: Series, from: number, to: number): number {
  /** The median of a chi-squared variable with one degree of freedom. */
  const POISSON_MEDIAN = 0.455;
  const changes: number[] = [];
  for (let step = from + 1; step <= to; step++) {
    const [earlier, later] = [sum(posts, step - 1, step - 1), sum(posts, step, step)];
    changes.push((later - earlier) ** 2 / Math.max(later + earlier, 1));
  }
  return Math.max(median(changes) / POISSON_MEDIAN, 1);
}
