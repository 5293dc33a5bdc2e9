import { oldestStep, SCALES, startOfStep, sum, type Period, type Series, type Timeline } from "./series";
import { effectSize, shareEvidence } from "./statistics";
import { DAY, HOUR } from "./windows";

/**
 * By scale, in steps: the latest periods that are compared with what came before them, and the gaps left between the two.
 * Without a gap, a slow turn would become part of its own baseline. Hours are then taken in whole days, as moods follow
 * the time of day.
 */
const COMPARISONS = [
  [{ horizons: [1, 2, 3, 4, 5, 7, 10, 15, 30], gap: 0, minBaseline: 10 }],
  [
    { horizons: [1, 2, 4, 8, 16], gap: 0, minBaseline: 3 },
    ...[0, 12, 24, 48].map((gap) => ({ horizons: [24, 48], gap, minBaseline: 24 })),
  ],
  [
    { horizons: [1, 2, 4], gap: 0, minBaseline: 3 },
    ...[3, 7, 14].map((gap) => ({ horizons: [2, 4, 7], gap, minBaseline: 3 })),
  ],
];
const MIN_POSTS = 20;
const MIN_EVIDENCE = 13.5;
/** With many posts any wobble is significant, so a shift must also be this large: 50% to 60%, or 10% to 17%. */
const MIN_EFFECT = 0.2;
/** Enough to say that a share has gone past where it was before an alert, and not just back to it. */
const OVERSHOOT_EVIDENCE = 6;

/** A watch's posts at one scale, with near-copies counted once. */
export interface LabelCounts {
  /** The first step of the baseline. */
  first: number;
  total: Series;
  /** By the label's number. */
  byLabel: Series[];
}

export interface Shift extends Period {
  label: number;
  usual: number;
  now: number;
  posts: number;
  /** Every label's share in the baseline. */
  usualShares: number[];
  usualPosts: number;
}

/** What is remembered of the latest alert, to tell its sequels from new events. */
export interface ShiftEpisode extends Pick<Shift, "usualShares" | "usualPosts" | "scale"> {
  /** Of the latest change that belonged to it. */
  time: number;
  /** The label that was reported, and whether it rose (1) or fell (-1). An earlier release did not save these. */
  label?: number;
  direction?: number;
}

/** The strongest departure of a label's share from its baseline. A label that rose is preferred to one that fell. */
export function findShift(counts: LabelCounts, timeline: Timeline, scale: number): Shift | undefined {
  const { total, byLabel } = counts;
  const { current } = timeline;
  const first = firstStep(counts, timeline);
  let best: Shift | undefined;
  let bestRank = 0;
  for (const { horizons, gap, minBaseline } of COMPARISONS[scale]) {
    // Most watches have too few posts in most minutes.
    if (sum(total, current - horizons[horizons.length - 1] + 1, current) < MIN_POSTS) continue;
    for (const horizon of horizons) {
      const from = current - horizon + 1;
      const last = from - 1 - gap;
      if (last + 1 - first < minBaseline) break;
      const posts = sum(total, from, current);
      if (posts < MIN_POSTS) continue;
      if (spansLongGap(timeline, first, from)) break;
      const usualPosts = sum(total, first, last);
      if (usualPosts < MIN_POSTS) break;
      for (let label = 0; label < byLabel.length; label++) {
        const now = sum(byLabel[label], from, current) / posts;
        const usual = sum(byLabel[label], first, last) / usualPosts;
        const rank = rankOf(now, posts, usual, usualPosts);
        if (rank <= bestRank) continue;
        const usualShares = byLabel.map((series) => sum(series, first, last) / usualPosts);
        best = { scale, from, label, usual, now, posts, usualShares, usualPosts };
        bestRank = rank;
      }
    }
  }
  return best;
}

/**
 * The way back from a shift raises nothing, and becomes the baseline. It may be found before it is plain that it has gone
 * far past the level from before the alert, so the posts since are still compared with that level.
 */
export function findOvershoot(
  counts: LabelCounts,
  timeline: Timeline,
  scale: number,
  episode: ShiftEpisode,
): Shift | undefined {
  const { label, direction, usualShares, usualPosts } = episode;
  const from = firstStep(counts, timeline);
  const { current } = timeline;
  if (label === undefined || from > current || label >= counts.byLabel.length) return undefined;
  const posts = sum(counts.total, from, current);
  const [now, usual] = [sum(counts.byLabel[label], from, current) / posts, usualShares[label]];
  if (posts < MIN_POSTS || Math.sign(usual - now) !== direction) return undefined;
  return rankOf(now, posts, usual, usualPosts) > 0
    ? { scale, from, label, usual, now, posts, usualShares, usualPosts }
    : undefined;
}

/** Whether the steps from `from` on take days, and are far more spread out than those before them. */
function spansLongGap(timeline: Timeline, first: number, from: number): boolean {
  const { current } = timeline;
  const span = startOfStep(timeline, current) - startOfStep(timeline, from);
  if (span <= 3 * DAY) return false;
  const usualStep = (startOfStep(timeline, from) - startOfStep(timeline, first)) / (from - first);
  return span > 4 * usualStep * (current - from);
}

function firstStep(counts: LabelCounts, timeline: Timeline): number {
  return Math.max(counts.first, timeline.modelSince, oldestStep(timeline));
}

/** 0 for a difference that is too small or may be chance. Any rise ranks above any fall. */
function rankOf(now: number, posts: number, usual: number, usualPosts: number): number {
  // The evidence is never above the chi-squared statistic, which needs no logarithm.
  if (posts * (now - usual) * (now - usual) <= MIN_EVIDENCE * usual * (1 - usual)) return 0;
  const evidence = shareEvidence(now * posts, posts, usual * usualPosts, usualPosts);
  if (evidence < MIN_EVIDENCE || effectSize(now, usual) < MIN_EFFECT) return 0;
  return now > usual ? evidence : evidence / (evidence + 1);
}

/** For how long after its latest change the way back from a shift belongs to it. */
export function wayBackMs(scale: number): number {
  return Math.max(3 * DAY, 14 * SCALES[scale].ms);
}

/** Whether a shift is only the last one going further, or the way back from it. */
export function continuesEpisode(shift: Shift, episode: ShiftEpisode, time: number): boolean {
  const { label, now, usual, posts } = shift;
  const scale = Math.max(shift.scale, episode.scale);
  const elapsed = time - episode.time;
  const before = episode.usualShares[label] ?? 0;
  const direction = Math.sign(now - usual);
  const isPastBefore =
    Math.sign(now - before) === direction &&
    shareEvidence(now * posts, posts, before * episode.usualPosts, episode.usualPosts) >= OVERSHOOT_EVIDENCE;
  if (!isPastBefore) return elapsed < wayBackMs(scale);
  const hadNotReturned = Math.sign(usual - before) === direction && effectSize(usual, before) >= MIN_EFFECT * 0.75;
  return hadNotReturned && elapsed < Math.max(6 * HOUR, 6 * SCALES[scale].ms);
}
