import {
  MINUTE,
  startOfWindow,
  tablesBySize,
  WINDOW_MS,
  WINDOW_SIZES,
  WINDOWS_KEPT,
  type SizedWindow,
  type WindowSize,
} from "./windows";

/** The watches whose windows have changed, by start. */
type Changed = Map<number, Set<string>>;

/** Counts posts by minute, hour and day, in any order, and tells which windows have changed. No window ever closes. */
export class History {
  private readonly changed: Record<WindowSize, Changed> = { minute: new Map(), hour: new Map(), day: new Map() };
  /** Posts by minute, watch and label, which reach the tables together. */
  private readonly pending = new Map<number, Map<string, Map<string, number>>>();
  /** How many minute windows are waiting for `takeChanges`. */
  pendingWindows = 0;

  constructor(readonly tables = tablesBySize()) {}

  add(watches: readonly string[], label: string, time: number): void {
    const minute = Math.floor(time / MINUTE);
    let byWatch = this.pending.get(minute);
    if (byWatch === undefined) this.pending.set(minute, (byWatch = new Map<string, Map<string, number>>()));
    for (const watch of watches) {
      let byLabel = byWatch.get(watch);
      if (byLabel === undefined) {
        byWatch.set(watch, (byLabel = new Map<string, number>()));
        this.pendingWindows++;
      }
      byLabel.set(label, (byLabel.get(label) ?? 0) + 1);
    }
  }

  /** Sets a window, which counts as a change if it was otherwise. */
  set(window: SizedWindow): void {
    const { watch, size, start, counts } = window;
    const before = this.tables[size].get(watch, start).counts;
    if (Object.keys({ ...before, ...counts }).every((label) => before[label] === counts[label])) return;
    this.tables[size].set(window);
    this.mark(size, start, watch);
  }

  /** Removes the windows of every other watch. */
  keepOnly(watches: readonly string[]): void {
    for (const byWatch of this.pending.values()) {
      for (const watch of byWatch.keys()) if (!watches.includes(watch)) byWatch.delete(watch);
    }
    for (const size of WINDOW_SIZES) {
      const table = this.tables[size];
      for (const watch of table.watches().filter((name) => !watches.includes(name))) {
        for (const { start } of table.windowsOf(watch)) this.mark(size, start, watch);
        table.deleteWatch(watch);
      }
    }
  }

  /**
   * The windows that have changed since the last call, with their whole counts. One that has gone has none.
   * `onCounted` is told how many posts each watch and label have gained.
   */
  takeChanges(onCounted?: (watch: string, label: string, count: number) => void): SizedWindow[] {
    const changes: SizedWindow[] = [];
    for (const size of WINDOW_SIZES) {
      this.applyPending(size, this.makeRoom(size), size === "day" ? onCounted : undefined);
      for (const [start, watches] of this.changed[size]) {
        for (const watch of watches)
          changes.push({ watch, size, start, counts: this.tables[size].get(watch, start).counts });
      }
      this.changed[size].clear();
    }
    this.pending.clear();
    this.pendingWindows = 0;
    return changes;
  }

  /** Drops the oldest windows that the pending ones push past the limit, and gives the oldest start that is kept. */
  private makeRoom(size: WindowSize): number {
    const table = this.tables[size];
    const starts = [...this.pending.keys()].map((minute) => startOfWindow(minute * MINUTE, WINDOW_MS[size]));
    const added = new Set(starts.filter((start) => !table.has(start)));
    const excess = table.size + added.size - WINDOWS_KEPT[size];
    if (excess <= 0) return -Infinity;
    const all = [...table.starts(), ...added].sort((one, other) => one - other);
    for (const start of all.slice(0, excess).filter((old) => table.has(old))) {
      for (const watch of table.watchesAt(start)) this.mark(size, start, watch);
      table.deleteStart(start);
    }
    return all[excess];
  }

  private applyPending(size: WindowSize, oldest: number, onCounted: Parameters<History["takeChanges"]>[0]): void {
    for (const [minute, byWatch] of this.pending) {
      const start = startOfWindow(minute * MINUTE, WINDOW_MS[size]);
      if (start < oldest) continue;
      for (const [watch, byLabel] of byWatch) {
        this.mark(size, start, watch);
        for (const [label, count] of byLabel) {
          this.tables[size].add(watch, start, label, count);
          onCounted?.(watch, label, count);
        }
      }
    }
  }

  private mark(size: WindowSize, start: number, watch: string): void {
    const watches = this.changed[size].get(start);
    if (watches === undefined) this.changed[size].set(start, new Set([watch]));
    else watches.add(watch);
  }
}
