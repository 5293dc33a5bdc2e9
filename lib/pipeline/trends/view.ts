import type { Alert } from "../../../schemas/records";
import { owns, type Watch } from "../../trends/watch";
import { type Window, type WindowSize } from "../../trends/windows";
import { createFailure } from "../../process/failure";
import type { Subscription, Transport } from "../../stream/transport";
import { followTable, type Change } from "./table";
import { followWatches } from "./watches";
import { StoredWindows } from "./window-records";

const MAX_ALERTS = 2000;

export interface WatchStatus {
  /** While it is being counted back: the share that is done, from 0 to 1. */
  countingBack: number | null;
  /** Counts before this time were made with other words. */
  earlierWordsUntil: number | null;
}

export interface OutOfOrder {
  posts: number;
  /** The earliest and the latest of their dates. */
  from: number;
  until: number;
  /** When the last of them was read. */
  seenAt: number;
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
  const alerts = new Map<string, Alert>();

  const watchNamed = (name: string): Watch | undefined => watches.find((watch) => watch.name === name);

  function isCurrent(name: string, watchId: string | null): boolean {
    const watch = watchNamed(name);
    return watch !== undefined && owns(watch, watchId);
  }

  function addAlerts(changes: Change<Alert>[]): void {
    for (const { value } of changes) if (value !== null) alerts.set(value.id, value);
    for (const id of alerts.keys()) if (alerts.size > MAX_ALERTS) alerts.delete(id);
  }

  const parts = [
    await followWatches(transport, (latest) => (watches = latest)),
    await followTable(transport, "trends", (changes) => stored.apply(changes)),
    await followTable(transport, "alerts", addAlerts),
  ];
  return {
    watches: () => watches,
    windows: (name, size) => (isCurrent(name, stored.idOf(name)) ? stored.tables[size].windowsOf(name) : []),
    alerts: () => [...alerts.values()].filter(({ watch, watchId }) => isCurrent(watch, watchId)),
    status: (name) => ({ countingBack: null, earlierWordsUntil: watchNamed(name)?.editedAt ?? null }),
    outOfOrder: () => null,
    failed: createFailure(...parts.map((part) => part.failed)).failed,
    stop: async () => void (await Promise.all(parts.map((part) => part.stop()))),
  };
}
