import {
  addTo,
  MINUTE,
  startOfWindow,
  tablesBySize,
  WINDOW_MS,
  WINDOW_SIZES,
  WINDOWS_KEPT,
  type LabelCount,
  type SizedWindow,
  type WindowSize,
} from "./windows";

/** The changed windows of one start, each with its whole counts. One that has gone has none. */
export type ChangedRow = [size: WindowSize, start: number, windows: [watch: string, counts: LabelCount[]][]];

export interface Changes {
  rows: ChangedRow[];
  /** The oldest rows, which were dropped to keep within the limits. */
  expired: ChangedRow[];
  /** The posts that were added. */
  gains: [watch: string, label: string, count: number][];
}

/** The windows of one start, since the last `takeChanges`. */
interface OpenRow {
  start: number;
  counts: number[];
  changed: Set<string>;
  /** None of its windows has been given out. */
  isNew: boolean;
}

/** Counts posts by minute, hour and day, in any order, and tells which windows have changed. No window ever closes. */
export class History {
  private readonly open = {
    minute: new Map<number, OpenRow>(),
    hour: new Map<number, OpenRow>(),
    day: new Map<number, OpenRow>(),
  };
  /** The minute, hour and day of the last post, which the next one most often shares. */
  private current: OpenRow[] = [];
  /** By column. */
  private gains: number[] = [];
  /** About how many minute windows are waiting for `takeChanges`. */
  pendingWindows = 0;

  constructor(readonly tables = tablesBySize()) {}

  add(watches: readonly string[], label: string, time: number): void {
    const start = startOfWindow(time, MINUTE);
    if (this.current.length === 0 || this.current[0].start !== start) {
      this.current = WINDOW_SIZES.map((size) => this.openRow(size, startOfWindow(start, WINDOW_MS[size])));
    }
    const { current, gains } = this;
    const { columns } = this.tables.minute;
    for (const watch of watches) {
      const column = columns.of(watch, label);
      addTo(gains, column, 1);
      for (const row of current) addTo(row.counts, column, 1);
      if (current[0].changed.has(watch)) continue;
      for (const row of current) row.changed.add(watch);
      this.pendingWindows++;
    }
  }

  /** Sets a window, which counts as a change if it was otherwise. */
  set(window: SizedWindow): void {
    const { watch, size, start, counts } = window;
    const before = this.tables[size].get(watch, start).counts;
    if (Object.keys({ ...before, ...counts }).every((label) => before[label] === counts[label])) return;
    const { counts: row, changed } = this.openRow(size, start);
    changed.add(watch);
    const { columns } = this.tables[size];
    for (const column of columns.ofWatch(watch).values()) if (column < row.length) row[column] = 0;
    for (const [label, count] of Object.entries(counts)) addTo(row, columns.of(watch, label), count);
    // `add` takes a minute that is marked to mean that its hour and day are too.
    if (size !== "minute") return;
    for (const longer of ["hour", "day"] as const) {
      this.openRow(longer, startOfWindow(start, WINDOW_MS[longer])).changed.add(watch);
    }
  }

  /** The watches that have, or have had, posts. */
  watches(): string[] {
    return this.tables.day.columns.names();
  }

  remove(watch: string): void {
    for (const size of WINDOW_SIZES) {
      for (const { start } of this.tables[size].windowsOf(watch)) this.set({ watch, size, start, counts: {} });
    }
    const { columns } = this.tables.day;
    for (const column of columns.ofWatch(watch).values()) if (column < this.gains.length) this.gains[column] = 0;
    columns.release(watch);
  }

  /** What has changed since the last call. */
  takeChanges(): Changes {
    const { watches, labels } = this.tables.day.columns;
    const changes: Changes = { rows: [], expired: [], gains: [] };
    this.gains.forEach((count, column) => count > 0 && changes.gains.push([watches[column], labels[column], count]));
    for (const size of WINDOW_SIZES) {
      const table = this.tables[size];
      this.expire(size, changes.expired);
      for (const { start, counts, changed } of this.open[size].values()) {
        const windows: ChangedRow[2] = [];
        for (const watch of changed) windows.push([watch, table.countsIn(counts, watch)]);
        changes.rows.push([size, start, windows]);
        if (!counts.some((count) => count > 0)) table.deleteStart(start);
      }
      this.open[size].clear();
    }
    [this.current, this.gains, this.pendingWindows] = [[], [], 0];
    return changes;
  }

  private expire(size: WindowSize, expired: ChangedRow[]): void {
    const table = this.tables[size];
    if (table.size <= WINDOWS_KEPT[size]) return;
    for (const start of table.starts().slice(0, -WINDOWS_KEPT[size])) {
      const open = this.open[size].get(start);
      if (!open?.isNew) {
        const watches = table.watchesAt(start);
        for (const watch of open?.changed ?? []) watches.add(watch);
        expired.push([size, start, Array.from(watches, (watch) => [watch, []])]);
      }
      this.open[size].delete(start);
      table.deleteStart(start);
    }
  }

  private openRow(size: WindowSize, start: number): OpenRow {
    let row = this.open[size].get(start);
    if (row === undefined) {
      const isNew = !this.tables[size].has(start);
      this.open[size].set(start, (row = { start, counts: this.tables[size].rowAt(start), changed: new Set(), isNew }));
    }
    return row;
  }
}

export function windowsIn(rows: ChangedRow[]): SizedWindow[] {
  return rows.flatMap(([size, start, windows]) =>
    windows.map(([watch, counts]) => ({ watch, size, start, counts: Object.fromEntries(counts) })),
  );
}
