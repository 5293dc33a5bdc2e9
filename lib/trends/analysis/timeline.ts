import { median } from "../statistics";
import { formatWindow, parseWindow } from "../window-choice";
import { DAY, HOUR, MINUTE } from "../windows";
import { EVERY_POST, totalOf, type Bin, type Dataset } from "./dataset";
import { Scope, type Dates, type Figures, type Question } from "./scope";
import { stretchesOf } from "./stretches";

export type Point = Dates & Figures;

export interface Timeline {
  /** The length of a point, such as `1h`. It is longer than was asked where that is not kept, or too fine to draw. */
  window: string;
  /** The times to draw, oldest first. Between them are long silences. */
  stretches: Dates[];
  series: { watch: string; points: Point[] }[];
}

const LENGTHS = [
  ...[1, 5, 15].map((count) => count * MINUTE),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 7, 28, 364].map((count) => count * DAY),
];
const MAX_POINTS = 3000;
/** With no window asked for, points are pooled until they are few enough, and up to a day until they have enough posts. */
const MAX_CHOSEN_POINTS = 200;
const MIN_CHOSEN_POINTS = 20;
const POSTS_PER_POINT = 80;
const REVIEWS_PER_POINT = 8;
const MIN_SILENT_POINTS = 50;

/** Each watch's figures over time. */
export function timeline(dataset: Dataset, question: Question): Timeline {
  const scope = new Scope(dataset, question);
  const length = lengthFor(scope, question.window);
  const spans = scope.history.bins(EVERY_POST, scope.span, length).map(({ span }) => span);
  const points = pointsOf(scope, scope.watches, length);
  return {
    window: formatWindow(length),
    stretches: stretchesOf(spans, MIN_SILENT_POINTS * length).map((span) => scope.datesOf(span)),
    series: scope.watches.map((watch, place) => ({ watch, points: points[place] })),
  };
}

/** For each watch, a point for each window in which it has posts. In share of voice, its rivals' posts make one too. */
export function pointsOf(scope: Scope, watches: readonly string[], length: number): Point[][] {
  const binsOf = (watch: string): Bin[] => scope.history.bins(watch, scope.span, length);
  const voices = new Map<number, { span: Bin["span"]; posts: number }>();
  for (const { span, counts } of scope.measure === "voice" ? scope.rivals.flatMap(binsOf) : []) {
    voices.set(span[0], { span, posts: (voices.get(span[0])?.posts ?? 0) + totalOf(counts) });
  }
  return watches.map((watch) => {
    const bins = new Map([...voices].map(([start, { span }]): [number, Bin] => [start, { span, counts: {} }]));
    for (const bin of binsOf(watch)) bins.set(bin.span[0], bin);
    return [...bins.values()]
      .sort((one, other) => one.span[0] - other.span[0])
      .map(({ span, counts }) => ({
        ...scope.datesOf(span),
        ...scope.figuresOf(watch, span, counts, voices.get(span[0])?.posts ?? 0),
      }));
  });
}

/** The lengths from `shortest` up for which the whole period has windows that are short enough. */
export function keptLengths({ history, span, dataset }: Scope, shortest: number): number[] {
  const longer = LENGTHS.filter((length) => length > shortest);
  const lengths = [shortest, ...longer].filter((length) => dataset.lengths.some((stored) => length % stored === 0));
  const windows = history.windows(EVERY_POST, span, dataset.lengths[0]);
  const widest = windows.reduce((most, { span: [start, end] }) => Math.max(most, end - start), 0);
  // A stored window is an hour longer than its length when clocks go back.
  const kept = lengths.filter((length) => widest <= length + (length > HOUR ? HOUR : 0));
  return kept.length > 0 ? kept : [Math.ceil(shortest / DAY) * DAY];
}

function lengthFor(scope: Scope, asked: string | undefined): number {
  const { history, span, watches, dataset, reader } = scope;
  const lengths = keptLengths(scope, asked === undefined ? dataset.lengths[0] : parseWindow(asked, "window"));
  // Lines that share a chart must be steadier to be told apart.
  const pointsFor = (watch: string): number =>
    Math.min(
      totalOf(history.counts(watch, span)) / POSTS_PER_POINT / Math.min(watches.length, 2),
      reader.basis === "reviews" ? reader.reviewsIn(watch, span).length / REVIEWS_PER_POINT : Infinity,
    );
  const enough = Math.max(MIN_CHOSEN_POINTS, median([0, ...watches.map(pointsFor), Infinity]));
  const fits = (length: number): boolean => {
    const spans = history.bins(EVERY_POST, span, length).map((bin) => bin.span);
    if (asked !== undefined) return spans.length <= MAX_POINTS;
    const drawn = stretchesOf(spans, MIN_SILENT_POINTS * length).reduce((sum, [start, end]) => sum + end - start, 0);
    return drawn / length <= MAX_CHOSEN_POINTS && (length >= DAY || spans.length <= enough);
  };
  return lengths.find(fits) ?? lengths[lengths.length - 1];
}
