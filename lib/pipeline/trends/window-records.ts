import type { TrendWindow } from "../../../schemas/records";
import { WINDOW_SIZES, type WindowSize, type WindowTable } from "../../trends/windows";
import type { Change } from "./table";

/** A window's key on the `trends` topic, such as `all/hour/2009-06-01T12:00:00.000Z`. */
export function windowKey({ watch, size, start }: TrendWindow): string {
  return `${watch}/${size}/${new Date(start).toISOString()}`;
}

/** Brings tables up to date with records of the `trends` topic. */
export function applyWindows(changes: Change<TrendWindow>[], tables: Record<WindowSize, WindowTable>): void {
  for (const { key, value } of changes) {
    const window = value ?? emptyWindowAt(key);
    if (window !== undefined) tables[window.size].set(window);
  }
}

function emptyWindowAt(key: string): TrendWindow | undefined {
  const [watch, sizeName, start] = key.split("/");
  const size = WINDOW_SIZES.find((name) => name === sizeName);
  return size && { watch, size, start: Date.parse(start), counts: {} };
}
