import { History } from "./history";
import { ALL, type Watch } from "./watch";
import { DAY, postsIn, startOfWindow, WINDOW_SIZES } from "./windows";

/** The counts of some watches over earlier posts. They are kept apart until they are whole, and then replace others. */
export class Recount {
  private readonly counts = new History();
  /** By the watch's name. */
  private readonly since = new Map<string, number>();

  /** A day that already has counts is counted again whole. */
  constructor(
    watches: Watch[],
    private readonly history: History,
  ) {
    for (const { name, countFrom } of watches) {
      const day = startOfWindow(countFrom ?? 0, DAY);
      this.since.set(name, postsIn(history.tables.day.get(name, day)) > 0 ? day : (countFrom ?? 0));
    }
  }

  /** No post before this time is of use. */
  get earliest(): number {
    return startOfWindow(Math.min(...this.since.values()), DAY);
  }

  /** `isLive` says that `history` has just counted the post for these watches, so that it must not be left out. */
  add(watches: readonly string[], label: string, time: number, isLive: boolean): void {
    const own = watches.filter((name) => {
      const since = this.since.get(name);
      return name === ALL.name || (since !== undefined && time >= (isLive ? startOfWindow(since, DAY) : since));
    });
    this.counts.add(own, label, time);
  }

  /** Call it now and then, to bound its memory. */
  trim(): void {
    this.counts.takeChanges();
  }

  /**
   * Puts a watch's counts in the history, and gives the last day whose former counts stay, if any. A day of which
   * some posts are no longer retained keeps its counts, unless the new ones are at least as many.
   */
  replace(watch: string): number | undefined {
    const first = startOfWindow(this.since.get(watch) as number, DAY);
    const [before, after] = [this.history.tables, this.counts.tables];
    const isWhole = (name: string, day: number): boolean =>
      postsIn(after.day.get(name, day)) >= postsIn(before.day.get(name, day));
    const days = new Set(
      before.day.starts().filter((day) => day >= first && (isWhole(ALL.name, day) || isWhole(watch, day))),
    );
    const kept = before.day.windowsOf(watch).findLast(({ start }) => !days.has(start));
    for (const size of WINDOW_SIZES) {
      for (const start of before[size].starts()) {
        if (days.has(startOfWindow(start, DAY))) this.history.set({ ...after[size].get(watch, start), size });
      }
    }
    return kept?.start;
  }
}
