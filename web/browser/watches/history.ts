import { sum } from "../format.js";
import type { WatchWindow } from "../messages.js";
import { DAY, HOUR, MINUTE, type Span } from "./time.js";

/** The posts of one span of time. */
export interface Bin {
  span: Span;
  counts: Map<string, number>;
  total: number;
}

/** A label's share of some posts, and its 95% interval. */
export interface Share {
  value: number;
  low: number;
  high: number;
}

const BIN_LENGTHS = [
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 90, 365].map((count) => count * DAY),
];
/** Windows are pooled until the bins hold this many posts on average, or until there are only `MIN_BINS`. */
const POSTS_PER_BIN = 40;
const MIN_BINS = 20;
/** This many windows without a post part one stretch of history from the next. */
const GAP_WINDOWS = 1000;
const MAX_STRAY_POSTS = 20;
/** The normal quantile that leaves 2.5% in each tail. */
const Z = 1.96;

export function binOf(span: Span, counts: Iterable<[string, number]>): Bin {
  const byLabel = new Map<string, number>();
  for (const [label, count] of counts) byLabel.set(label, (byLabel.get(label) ?? 0) + count);
  return { span, counts: byLabel, total: sum([...byLabel.values()]) };
}

/** Oldest first. */
export function binsOf(windows: WatchWindow[], windowMs: number): Bin[] {
  return windows
    .map(({ start, counts }) => binOf([Date.parse(start), Date.parse(start) + windowMs], Object.entries(counts)))
    .filter(({ total }) => total > 0)
    .sort((one, other) => one.span[0] - other.span[0]);
}

export function merge(span: Span, bins: Bin[]): Bin {
  return binOf(
    span,
    bins.flatMap(({ counts }) => [...counts]),
  );
}

export function extentOf(bins: Bin[]): Span {
  return [bins[0].span[0], bins[bins.length - 1].span[1]];
}

export function overlaps(one: Span, other: Span): boolean {
  return one[0] < other[1] && other[0] < one[1];
}

/** Wilson's interval, which holds for few posts and near 0 or 1. */
export function shareOf({ counts, total }: Bin, label: string): Share {
  const count = counts.get(label) ?? 0;
  const centre = count + Z ** 2 / 2;
  const spread = Z * Math.sqrt((count * (total - count)) / total + Z ** 2 / 4);
  const scale = total + Z ** 2;
  return { value: count / total, low: Math.max(0, (centre - spread) / scale), high: (centre + spread) / scale };
}

/** Splits bins, oldest first, wherever more than `gap` milliseconds have no posts. */
export function splitAtGaps(bins: Bin[], gap: number): Bin[][] {
  const stretches: Bin[][] = [];
  bins.forEach((bin, place) => {
    if (place === 0 || bin.span[0] - bins[place - 1].span[1] > gap) stretches.push([]);
    stretches[stretches.length - 1].push(bin);
  });
  return stretches;
}

/** The stretches of history, oldest first, but for those that are only a few posts with stray dates. */
export function mainStretches(windows: Bin[], windowMs: number): Span[] {
  const postsIn = (bins: Bin[]): number => sum(bins.map(({ total }) => total));
  const stray = Math.min(MAX_STRAY_POSTS, postsIn(windows) / 100);
  const stretches = splitAtGaps(windows, GAP_WINDOWS * windowMs);
  const main = stretches.filter((stretch) => postsIn(stretch) > stray);
  return (main.length > 0 ? main : stretches).map(extentOf);
}

/** Pools windows into the shortest bins of a round length that fit `maxBins` and are not too thin to read. */
export function pool(windows: Bin[], windowMs: number, maxBins: number): { length: number; bins: Bin[] } {
  const [start, end] = extentOf(windows);
  const wanted = Math.max(MIN_BINS, sum(windows.map(({ total }) => total)) / POSTS_PER_BIN);
  const lengths = [windowMs, ...BIN_LENGTHS.filter((length) => length > windowMs && length % windowMs === 0)];
  const fits = (length: number): boolean =>
    (end - start) / length <= maxBins && groupBy(windows, length).size <= wanted;
  const length = lengths.find(fits) ?? lengths[lengths.length - 1];
  if (length === windowMs) return { length, bins: windows };
  const groups = [...groupBy(windows, length)];
  return { length, bins: groups.map(([from, group]) => merge([from, from + length], group)) };
}

function groupBy(windows: Bin[], length: number): Map<number, Bin[]> {
  return Map.groupBy(windows, ({ span }) => Math.floor(span[0] / length) * length);
}
