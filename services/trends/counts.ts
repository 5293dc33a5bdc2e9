import type { WatchProgress } from "../../schemas/records";
import { messageOf } from "../../lib/errors";
import type { ServiceContext } from "../../lib/pipeline/service";
import type { StoredWindows } from "../../lib/pipeline/trends/window-records";
import { History, windowsIn } from "../../lib/trends/history";
import { owns, type Watch } from "../../lib/trends/watch";
import { DAY, WINDOW_MS, WINDOW_SIZES } from "../../lib/trends/windows";
import { CountBack } from "./count-back";
import type { Snapshots } from "./snapshots";
import type { TimedPost } from "./timed-post";

/** A watch that was counted back may change 5,000 windows, so this bounds a checkpoint. */
const FINISHED_AT_ONCE = 5;

/** The windows, and what they account for: which posts, and which version of each watch. */
export class Counts {
  readonly history: History;
  private readonly progress = new Map<string, WatchProgress>();
  private watches: Watch[] = [];
  private countBack: CountBack | undefined;

  constructor(
    private readonly context: ServiceContext,
    private readonly labelName: (label: string) => string,
    /** By partition: posts before these offsets are already in the windows. */
    readonly offsets: Map<number, number>,
    { stored, saved, watches }: { stored: StoredWindows; saved: Snapshots["counts"] | undefined; watches: Watch[] },
  ) {
    this.history = new History(stored.tables);
    for (const window of windowsIn(saved?.rows ?? [])) this.history.set(window);
    for (const own of saved?.watches ?? []) this.progress.set(own.name, own);
    for (const watch of watches) {
      if (!this.progress.has(watch.name) && !stored.isOwnedBy(watch)) this.history.remove(watch.name);
    }
  }

  setWatches(watches: Watch[]): void {
    const { history, progress } = this;
    this.watches = watches;
    const byName = new Map(watches.map((watch) => [watch.name, watch]));
    for (const name of new Set([...history.watches(), ...progress.keys()])) {
      const [watch, own] = [byName.get(name), progress.get(name)];
      if (watch !== undefined && (own === undefined || owns(watch, own.id))) continue;
      history.remove(name);
      progress.delete(name);
    }
    for (const { name, id, editedAt } of watches) {
      const own = progress.get(name) ?? { name, id, ...UNCHANGED };
      const earlierWordsUntil = own.editedAt === editedAt ? own.earlierWordsUntil : this.endOfCounts(name);
      progress.set(name, { ...own, id, editedAt, earlierWordsUntil });
    }
    const isStillAsked = ({ name, id, countAskedAt }: Watch): boolean =>
      byName.get(name)?.id === id && byName.get(name)?.countAskedAt === countAskedAt;
    if (this.countBack?.watches.every(isStillAsked) === false) this.stopCountingBack();
  }

  /** False for a post that was counted before. */
  add({ watches, label, countsAt: time, offset }: TimedPost, partition: number): boolean {
    if (offset < (this.offsets.get(partition) ?? 0)) return false;
    this.offsets.set(partition, offset + 1);
    this.history.add(watches, label, time);
    this.countBack?.recount.add(watches, label, time, true);
    return true;
  }

  /** Finishes counting back if all has been read, and starts it for the watches that wait. */
  tick(): void {
    if (this.countBack?.isDone) this.finishCountingBack(this.countBack);
    if (this.countBack !== undefined) return;
    const waiting = this.watches.filter(
      ({ name, countAskedAt }) => countAskedAt !== null && countAskedAt !== this.progress.get(name)?.countAskedAt,
    );
    if (waiting.length === 0) return;
    const countBack = (this.countBack = new CountBack(waiting, this.history));
    countBack.read(this.context.transport, new Map(this.offsets), this.labelName).catch((error: unknown) => {
      if (this.countBack !== countBack) return;
      this.context.log.warn({ cause: messageOf(error) }, "counting back failed, and starts again");
      this.countBack = undefined;
    });
  }

  stopCountingBack(): void {
    this.countBack?.cancel();
    this.countBack = undefined;
  }

  idOf(name: string): string | null {
    return this.progress.get(name)?.id ?? null;
  }

  /** Of every watch. */
  describe(): WatchProgress[] {
    const reading = new Set(this.countBack?.watches.map(({ name }) => name));
    const share = this.countBack?.progress ?? null;
    return [...this.progress.values()].map((own) => ({ ...own, countingBack: reading.has(own.name) ? share : null }));
  }

  private finishCountingBack({ watches, recount }: CountBack): void {
    for (const { name, countAskedAt } of watches.splice(0, FINISHED_AT_ONCE)) {
      const own = this.progress.get(name) as WatchProgress;
      const lastKept = recount.replace(name);
      const until = own.earlierWordsUntil;
      const earlierWordsUntil = lastKept === undefined || until === null ? null : Math.min(until, lastKept + DAY);
      this.progress.set(name, { ...own, countAskedAt, earlierWordsUntil });
      this.context.log.info({ watch: name }, "counted back");
    }
    if (watches.length === 0) this.countBack = undefined;
  }

  /** The end of a watch's latest window, of the shortest size that it still has. */
  private endOfCounts(name: string): number | null {
    for (const size of WINDOW_SIZES) {
      const latest = this.history.tables[size].windowsOf(name).at(-1);
      if (latest !== undefined) return latest.start + WINDOW_MS[size];
    }
    return null;
  }
}

const UNCHANGED = { editedAt: null, countAskedAt: null, countingBack: null, earlierWordsUntil: null };
