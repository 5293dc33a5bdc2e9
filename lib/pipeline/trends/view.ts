import type { Alert, OutOfOrder, TrendsStatus } from "../../../schemas/records";
import { ALL, owns, type Watch } from "../../trends/watch";
import { type Window, type WindowSize } from "../../trends/windows";
import { createFailure } from "../../process/failure";
import { hasTopics, type Subscription, type Transport } from "../../stream/transport";
import { followTable, type Change } from "./table";
import { followWatches } from "./watches";
import { StoredWindows } from "./window-records";

const MAX_ALERTS = 2000;

export type { OutOfOrder };

export interface WatchStatus {
  /** While it is being counted back: the share that is done, from 0 to 1. */
  countingBack: number | null;
  /** Counts before this time were made with other words. */
  earlierWordsUntil: number | null;
}

/** The watches, windows and alerts of a pipeline, kept up to date in memory. */
export interface TrendsView extends Subscription {
  /** `all`, and then the others by name. */
  watches(): Watch[];
  /** Those that have posts, oldest first. */
  windows(watch: string, size: WindowSize): Window[];
  /** The latest of all watches, in the order in which they were raised. */
  alerts(): Alert[];
  status(watch: string): WatchStatus;
  /** The latest run of posts that came out of order, and so raised no alerts. */
  outOfOrder(): OutOfOrder | null;
}

/** Resolves once it has read all that the topics hold. Throws on a pipeline that lacks them: see `hasTrends`. */
export async function followTrends(transport: Transport): Promise<TrendsView> {
  let watches: Watch[] = [];
  const stored = new StoredWindows();
  const alerts = new Map<string, { alert: Alert; writtenAt: number }>();
  let status: TrendsStatus | null = null;
  const watchNamed = (name: string): Watch | undefined => watches.find((watch) => watch.name === name);

  function addAlerts(changes: Change<Alert>[]): void {
    for (const { value: alert, writtenAt } of changes) if (alert !== null) alerts.set(alert.id, { alert, writtenAt });
    for (const id of alerts.keys()) if (alerts.size > MAX_ALERTS) alerts.delete(id);
  }

  /** Until the service has seen an edit or a request to count back, the watch's own record stands in. */
  function statusOf(name: string): WatchStatus {
    const watch = watchNamed(name) ?? ALL;
    const own = status?.watches.find((one) => one.name === name && owns(watch, one.id));
    const isAwaited = hasStatus && watch.countAskedAt !== null && own?.countAskedAt !== watch.countAskedAt;
    return {
      countingBack: isAwaited ? (own?.countingBack ?? 0) : null,
      earlierWordsUntil: own?.editedAt === watch.editedAt ? own.earlierWordsUntil : watch.editedAt,
    };
  }

  const hasStatus = hasTopics(transport, ["trends.status"]);
  const parts = [
    await followWatches(transport, (latest) => (watches = latest)),
    await followTable(transport, "trends", (changes) => stored.apply(changes)),
    await followTable(transport, "alerts", addAlerts),
  ];
  if (hasStatus) {
    parts.push(await followTable(transport, "trends.status", (changes) => (status = changes.at(-1)?.value ?? status)));
  }
  return {
    watches: () => watches,
    windows(name, size) {
      const watch = watchNamed(name);
      return watch !== undefined && stored.isOwnedBy(watch) ? stored.tables[size].windowsOf(name) : [];
    },
    alerts() {
      const byName = new Map(watches.map((watch) => [watch.name, watch]));
      return [...alerts.values()].flatMap(({ alert, writtenAt }) => {
        const watch = byName.get(alert.watch);
        return (watch === undefined ? alert.watchId === null : owns(watch, alert.watchId, writtenAt)) ? [alert] : [];
      });
    },
    status: statusOf,
    outOfOrder: () => status?.outOfOrder ?? null,
    failed: createFailure(...parts.map((part) => part.failed)).failed,
    stop: async () => void (await Promise.all(parts.map((part) => part.stop()))),
  };
}
