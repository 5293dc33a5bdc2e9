import { groupBy } from "../../arrays/group-by";
import { DAY } from "../windows";
import type { Calendar, Span } from "./calendar";
import { addUp, EVERY_POST, holds, middleOf, type Bin, type Counts, type Dataset } from "./dataset";

export const ALL_TIME: Span = [-Infinity, Infinity];

/** Reads a data set's windows by a calendar. It remembers what it has read, so make one for each question. */
export class History {
  /** From the first window with a post to the last. Undefined when no post has a date. */
  readonly extent?: Span;
  private readonly read = new Map<string, readonly Bin[]>();

  constructor(
    readonly dataset: Dataset,
    readonly calendar: Calendar,
  ) {
    const finest = this.stored(EVERY_POST, dataset.lengths[0]);
    if (finest.length > 0) this.extent = [finest[0].span[0], finest[finest.length - 1].span[1]];
  }

  /** Posts with no date count only in all time. */
  counts(watch: string, span: Span): Counts {
    const dated = this.windows(watch, span, DAY).map(({ counts }) => counts);
    return addUp(holds(span, null) ? [...dated, this.dataset.undated(watch)] : dated);
  }

  /** Those that have posts. One that the span or the extent cuts has only the time whose posts it counts. */
  bins(watch: string, span: Span, length: number): Bin[] {
    const { calendar } = this;
    const groups = groupBy(this.windows(watch, span, length), (window) =>
      calendar.startOf(middleOf(window.span), length),
    );
    return [...groups].map(([start, windows]) => ({
      span: cut([start, calendar.endOf(start, length)], this.withinExtent(span)),
      counts: addUp(windows.map(({ counts }) => counts)),
    }));
  }

  /** The stored windows whose middles lie in the span, as long as they can be for making bins of this length. */
  windows(watch: string, span: Span, length: number): Bin[] {
    return this.stored(watch, this.storedLength(span, length)).filter((window) => holds(span, middleOf(window.span)));
  }

  /** A stored window cannot be divided, so a span that ends inside one takes it whole. */
  widen(span: Span): Span {
    const windows = this.stored(EVERY_POST, this.storedLength(span, DAY));
    const around = (time: number): Span | undefined =>
      windows.find(({ span: [start, end] }) => start < time && time < end)?.span;
    return [around(span[0])?.[0] ?? span[0], around(span[1])?.[1] ?? span[1]];
  }

  withinExtent(span: Span): Span {
    return cut(span, this.extent ?? span);
  }

  private storedLength(span: Span, length: number): number {
    const { lengths, calendar: own } = this.dataset;
    const edges = span.filter(Number.isFinite);
    // Half a year apart, to see both summer and winter time.
    const seasons = [0, 183 * DAY].map((back) => (this.extent?.[1] ?? 0) - back);
    const isAligned = (stored: number): boolean =>
      edges.every((edge) => own.startOf(edge, stored) === edge) &&
      seasons.every((time) => (this.calendar.offsetAt(time) - own.offsetAt(time)) % stored === 0);
    const dividing = lengths.filter((stored) => length % stored === 0);
    return dividing.findLast(isAligned) ?? dividing.at(0) ?? lengths[0];
  }

  private stored(watch: string, length: number): readonly Bin[] {
    const key = `${length} ${watch}`;
    const windows = this.read.get(key) ?? this.dataset.windows(watch, length);
    this.read.set(key, windows);
    return windows;
  }
}

function cut([start, end]: Span, [from, to]: Span): Span {
  return [Math.max(start, from), Math.min(end, to)];
}
