import type { Alert } from "../../../schemas/records";
import type { Watch } from "../../trends/watch";
import { tablesBySize, type Window, type WindowSize } from "../../trends/windows";
import { createFailure } from "../../process/failure";
import type { Subscription, Transport } from "../../stream/transport";
import { followTable, type Change } from "./table";
import { followWatches } from "./watches";
import { applyWindows } from "./window-records";

const MAX_ALERTS = 2000;

/** The watches, windows and alerts of a pipeline, kept up to date in memory. */
export interface TrendsView extends Subscription {
  /** `all`, and then the others by name. */
  watches(): Watch[];
  /** Those that have posts, oldest first. */
  windows(watch: string, size: WindowSize): Window[];
  /** The latest of all watches, in the order in which they were raised. */
  alerts(): Alert[];
}

/** Resolves once it has read all that the topics hold. Throws on a pipeline that lacks them: see `hasTrends`. */
export async function followTrends(transport: Transport): Promise<TrendsView> {
  let watches: Watch[] = [];
  const tables = tablesBySize();
  const alerts = new Map<string, Alert>();

  function setWatches(latest: Watch[]): void {
    const removed = watches.filter((watch) => !latest.some(({ name }) => name === watch.name));
    for (const { name } of removed) for (const table of Object.values(tables)) table.deleteWatch(name);
    watches = latest;
  }

  function addAlerts(changes: Change<Alert>[]): void {
    for (const { value } of changes) if (value !== null) alerts.set(value.id, value);
    for (const id of alerts.keys()) if (alerts.size > MAX_ALERTS) alerts.delete(id);
  }

  const parts = [
    await followWatches(transport, setWatches),
    await followTable(transport, "trends", (changes) => applyWindows(changes, tables)),
    await followTable(transport, "alerts", addAlerts),
  ];
  return {
    watches: () => watches,
    windows: (watch, size) => tables[size].windowsOf(watch),
    alerts: () => [...alerts.values()],
    failed: createFailure(...parts.map((part) => part.failed)).failed,
    stop: async () => void (await Promise.all(parts.map((part) => part.stop()))),
  };
}
