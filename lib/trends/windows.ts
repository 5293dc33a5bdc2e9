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

/**
 * The windows of one length, for all watches. Each pair of a watch and a label has a column, and each start a row of
 * counts, which takes a tenth of the memory of an object for each window.
 */
export class WindowTable {
  private readonly columns = new Map<string, Map<string, number>>();
  private readonly freeColumns: number[] = [];
  private columnCount = 0;
  private readonly rows = new Map<number, number[]>();

  add(watch: string, start: number, label: string, count: number): void {
    const row = this.rowAt(start);
    const column = this.columnOf(watch, label);
    while (row.length <= column) row.push(0);
    row[column] += count;
  }

  /** Replaces a window. One with no counts is removed. */
  set({ watch, start, counts }: Window): void {
    const row = this.rows.get(start) ?? [];
    for (const column of this.columns.get(watch)?.values() ?? []) if (column < row.length) row[column] = 0;
    for (const [label, count] of Object.entries(counts)) this.add(watch, start, label, count);
    if (row.every((count) => count === 0) && this.rows.get(start) === row) this.rows.delete(start);
  }

  /** Its counts are empty when it has no posts. */
  get(watch: string, start: number): Window {
    const row = this.rows.get(start) ?? [];
    const counts: [string, number][] = [];
    for (const [label, column] of this.columns.get(watch) ?? []) if (row[column] > 0) counts.push([label, row[column]]);
    return { watch, start, counts: Object.fromEntries(counts) };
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
    return [...this.rows.keys()].sort((one, other) => one - other);
  }

  /** The watches that have posts in the window at `start`. */
  watchesAt(start: number): string[] {
    const row = this.rows.get(start) ?? [];
    const watches: string[] = [];
    for (const [watch, columns] of this.columns) {
      if ([...columns.values()].some((column) => row[column] > 0)) watches.push(watch);
    }
    return watches;
  }

  watches(): string[] {
    return [...this.columns.keys()];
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

  deleteWatch(watch: string): void {
    for (const start of this.starts()) this.set({ watch, start, counts: {} });
    this.freeColumns.push(...(this.columns.get(watch)?.values() ?? []));
    this.columns.delete(watch);
  }

  private rowAt(start: number): number[] {
    let row = this.rows.get(start);
    if (row === undefined) this.rows.set(start, (row = new Array<number>(this.columnCount).fill(0)));
    return row;
  }

  private columnOf(watch: string, label: string): number {
    let columns = this.columns.get(watch);
    if (columns === undefined) this.columns.set(watch, (columns = new Map<string, number>()));
    let column = columns.get(label);
    if (column === undefined) columns.set(label, (column = this.freeColumns.pop() ?? this.columnCount++));
    return column;
  }
}

export function isEmpty({ counts }: Window): boolean {
  return Object.keys(counts).length === 0;
}

export function tablesBySize(): Record<WindowSize, WindowTable> {
  return { minute: new WindowTable(), hour: new WindowTable(), day: new WindowTable() };
}
