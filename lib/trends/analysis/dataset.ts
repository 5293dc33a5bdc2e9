// What the analysis reads. A file's report and a pipeline each supply it, so that both give the same answers.
import type { Review } from "../../evaluation/shares";
import type { Calendar, Span } from "./calendar";

/** The name of the watch that every post matches. A report cannot load the module that defines watches. */
export const EVERY_POST = "all";

/** Posts by label. */
export type Counts = Record<string, number>;

/** A watch's posts in one span of time. */
export interface Bin {
  span: Span;
  counts: Counts;
}

export interface PlacedReview extends Review {
  time: number | null;
  watches: readonly string[];
}

/** A post that is kept for finding topics. */
export interface SampledPost {
  text: string;
  label: string;
  time: number | null;
  /** Those in whose sample it is. */
  watches: readonly string[];
  /** Near-copies have the same number. */
  group: number;
  /** Its words and phrases that could name a topic, each once. */
  terms: readonly string[];
}

export interface Dataset {
  /** `all` comes first. */
  watches: readonly string[];
  /** That of the stored windows. */
  calendar: Calendar;
  /** The lengths of the stored windows, shortest first. */
  lengths: readonly number[];
  /** Those that have posts, oldest first. Where windows of this length are no longer kept, longer ones stand in. */
  windows(watch: string, length: number): readonly Bin[];
  undated(watch: string): Counts;
  /** True when the labels came with the posts, and not from a model. */
  hasOwnLabels: boolean;
  reviews: readonly PlacedReview[];
  /** The posts from which the reviews were drawn. */
  reviewed: Counts;
  sample(): readonly SampledPost[];
  /** What a watch looks for, which is no news among its topics. */
  ownWords(watch: string): readonly string[];
}

export function totalOf(counts: Counts): number {
  return Object.values(counts).reduce((total, count) => total + count, 0);
}

/** A label such as `constructor` is a key like any other. */
export function countOf(counts: Counts, label: string): number {
  return Object.hasOwn(counts, label) ? counts[label] : 0;
}

export function addUp(parts: readonly Counts[]): Counts {
  if (parts.length === 1) return parts[0];
  const sums = new Map<string, number>();
  for (const counts of parts) for (const label in counts) sums.set(label, (sums.get(label) ?? 0) + counts[label]);
  return Object.fromEntries(sums);
}

export function holds([start, end]: Span, time: number | null): boolean {
  return time === null ? start === -Infinity && end === Infinity : time >= start && time < end;
}

export function middleOf([start, end]: Span): number {
  return (start + end) / 2;
}
