import type { TrendWindow } from "../../schemas/records";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export type WindowSize = TrendWindow["size"];
export const WINDOW_MS: Record<WindowSize, number> = { minute: MINUTE, hour: HOUR, day: DAY };
export const WINDOW_SIZES = Object.keys(WINDOW_MS) as WindowSize[];

/** A watch's posts in one span of time, by label. */
export type Window = Pick<TrendWindow, "watch" | "start" | "counts">;
export type SizedWindow = Window & { size: WindowSize };

/** How many of the latest minutes and hours that have posts are kept. Days are kept for good. */
export const WINDOWS_KEPT: Record<WindowSize, number> = { minute: 2 * 24 * 60, hour: 90 * 24, day: Infinity };

export function startOfWindow(time: number, length: number): number {
  return Math.floor(time / length) * length;
}

export type LabelCount = [label: string, count: number];

const NO_COLUMNS: ReadonlyMap<string, number> = new Map();

/** Numbers the pairs of a watch and a label. */
export class Columns {
  private readonly byWatch = new Map<string, Map<string, number>>();
  private readonly free: number[] = [];
  /** By column. */
  readonly watches: string[] = [];
  readonly labels: string[] = [];

  of(watch: string, label: string): number {
    let columns = this.byWatch.get(watch);
    if (columns === undefined) this.byWatch.set(watch, (columns = new Map<string, number>()));
    let column = columns.get(label);
    if (column === undefined) {
      columns.set(label, (column = this.free.pop() ?? this.watches.length));
      this.watches[column] = watch;
      this.labels[column] = label;
    }
    return column;
  }

  /** By label. */
  ofWatch(watch: string): ReadonlyMap<string, number> {
    return this.byWatch.get(watch) ?? NO_COLUMNS;
  }

  names(): string[] {
    return [...this.byWatch.keys()];
  }

  /** No table may still have counts in the watch's columns. */
  release(watch: string): void {
    this.free.push(...this.ofWatch(watch).values());
    this.byWatch.delete(watch);
  }
}

/**
 * The windows of one length, for all watches. Each pair of a watch and a label has a column, and each start a row of
 * counts, which takes a tenth of the memory of an object for each window.
 */
export class WindowTable {
  private readonly rows = new Map<number, number[]>();

  constructor(readonly columns = new Columns()) {}

  add(watch: string, start: number, label: string, count: number): void {
    addTo(this.rowAt(start), this.columns.of(watch, label), count);
  }

  /** Replaces a window. One with no counts is removed. */
  set({ watch, start, counts }: Window): void {
    const row = this.rows.get(start) ?? [];
    for (const column of this.columns.ofWatch(watch).values()) if (column < row.length) row[column] = 0;
    for (const [label, count] of Object.entries(counts)) this.add(watch, start, label, count);
    if (row.every((count) => count === 0) && this.rows.get(start) === row) this.rows.delete(start);
  }

  /** Its counts are empty when it has no posts. */
  get(watch: string, start: number): Window {
    return { watch, start, counts: Object.fromEntries(this.countsIn(this.rows.get(start) ?? [], watch)) };
  }

  /** The labels with posts, of one watch in one row. */
  countsIn(row: number[], watch: string): LabelCount[] {
    const counts: LabelCount[] = [];
    this.columns.ofWatch(watch).forEach((column, label) => {
      if (column < row.length && row[column] > 0) counts.push([label, row[column]]);
    });
    return counts;
  }

  has(start: number): boolean {
    return this.rows.has(start);
  }

  /** How many starts have posts. */
  get size(): number {
    return this.rows.size;
  }

  /** Oldest first. */
  starts(): number[] {
    return [...Float64Array.from(this.rows.keys()).sort()];
  }

  /** The watches that have posts in the window at `start`. */
  watchesAt(start: number): Set<string> {
    const row = this.rows.get(start) ?? [];
    const watches = new Set<string>();
    for (let column = 0; column < row.length; column++) if (row[column] > 0) watches.add(this.columns.watches[column]);
    return watches;
  }

  /** A watch's windows that have posts, oldest first. */
  windowsOf(watch: string): Window[] {
    return this.starts()
      .map((start) => this.get(watch, start))
      .filter((window) => !isEmpty(window));
  }

  deleteStart(start: number): void {
    this.rows.delete(start);
  }

  /** The counts by column, which it makes if there are none. */
  rowAt(start: number): number[] {
    let row = this.rows.get(start);
    if (row === undefined) this.rows.set(start, (row = new Array<number>(this.columns.watches.length).fill(0)));
    return row;
  }
}

export function addTo(row: number[], column: number, count: number): void {
  while (row.length <= column) row.push(0);
  row[column] += count;
}

export function isEmpty({ counts }: Window): boolean {
  return Object.keys(counts).length === 0;
}

export function postsIn({ counts }: Window): number {
  return Object.values(counts).reduce((total, count) => total + count, 0);
}

/** Tables that share their columns. */
export type WindowTables = Record<WindowSize, WindowTable>;

export function tablesBySize(): WindowTables {
  const columns = new Columns();
  return { minute: new WindowTable(columns), hour: new WindowTable(columns), day: new WindowTable(columns) };
}

export function deleteWatch(tables: WindowTables, watch: string): void {
  for (const table of Object.values(tables))
    for (const start of table.starts()) table.set({ watch, start, counts: {} });
  tables.day.columns.release(watch);
}
