import { oldestStep, SCALES, sum, type Period, type Series, type Timeline } from "./series";
import { effectSize, shareEvidence } from "./statistics";
import { DAY, HOUR } from "./windows";

/** By scale: the lengths, in steps, of the latest periods that are compared with what came before them. */
const HORIZONS = [
  [1, 2, 3, 4, 5, 7, 10, 15, 30],
  [1, 2, 4, 8, 16],
  [1, 2, 4],
];
const MIN_BASELINE_STEPS = [10, 3, 3];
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
}

/** The strongest departure of a label's share from its baseline. A label that rose is preferred to one that fell. */
export function findShift(counts: LabelCounts, timeline: Timeline, scale: number): Shift | undefined {
  const { total, byLabel } = counts;
  const { current } = timeline;
  const first = Math.max(counts.first, timeline.modelSince, oldestStep(timeline));
  let best: Shift | undefined;
  let bestRank = 0;
  for (const horizon of HORIZONS[scale]) {
    const from = current - horizon + 1;
    if (from - first < MIN_BASELINE_STEPS[scale]) break;
    const posts = sum(total, from, current);
    if (posts < MIN_POSTS) continue;
    const usualPosts = sum(total, first, from - 1);
    if (usualPosts < MIN_POSTS) break;
    for (let label = 0; label < byLabel.length; label++) {
      const hits = sum(byLabel[label], from, current);
      const usualHits = sum(byLabel[label], first, from - 1);
      const now = hits / posts;
      const usual = usualHits / usualPosts;
      // The evidence is never above the chi-squared statistic, which needs no logarithm.
      if (posts * (now - usual) ** 2 <= MIN_EVIDENCE * usual * (1 - usual)) continue;
      const evidence = shareEvidence(hits, posts, usualHits, usualPosts);
      if (evidence < MIN_EVIDENCE || effectSize(now, usual) < MIN_EFFECT) continue;
      const rank = now > usual ? evidence : evidence / (evidence + 1);
      if (rank <= bestRank) continue;
      const usualShares = byLabel.map((series) => sum(series, first, from - 1) / usualPosts);
      best = { scale, from, label, usual, now, posts, usualShares, usualPosts };
      bestRank = rank;
    }
  }
  return best;
}

/** Whether a shift is only the last one going further, or the way back from it. */
export function continuesEpisode(shift: Shift, episode: ShiftEpisode, time: number): boolean {
  const { label, now, usual, posts } = shift;
  const step = SCALES[Math.max(shift.scale, episode.scale)].ms;
  const elapsed = time - episode.time;
  const before = episode.usualShares[label] ?? 0;
  const direction = Math.sign(now - usual);
  const isPastBefore =
    Math.sign(now - before) === direction &&
    shareEvidence(now * posts, posts, before * episode.usualPosts, episode.usualPosts) >= OVERSHOOT_EVIDENCE;
  if (!isPastBefore) return elapsed < Math.max(3 * DAY, 14 * step);
  const hadNotReturned = Math.sign(usual - before) === direction && effectSize(usual, before) >= MIN_EFFECT * 0.75;
  return hadNotReturned && elapsed < Math.max(6 * HOUR, 6 * step);
}
