import type { TrendWindow } from "../../../schemas/records";
import { tablesBySize, WINDOW_SIZES, type SizedWindow } from "../../trends/windows";
import type { Change } from "./table";

/** A window's key on the `trends` topic, such as `all/hour/2009-06-01T12:00:00.000Z`. */
export function windowKey({ watch, size, start }: SizedWindow): string {
  return `${watch}/${size}/${new Date(start).toISOString()}`;
}

/** What the `trends` topic holds. */
export class StoredWindows {
  readonly tables = tablesBySize();
  private readonly ids = new Map<string, string | null>();

  apply(changes: Change<TrendWindow>[]): void {
    for (const { key, value } of changes) {
      if (value !== null) this.setId(value.watch, value.watchId);
      const window = value ?? emptyWindowAt(key);
      if (window !== undefined) this.tables[window.size].set(window);
    }
  }

  /** The id of the watch that the windows under this name were counted for. */
  idOf(name: string): string | null {
    return this.ids.get(name) ?? null;
  }

  private setId(name: string, id: string | null): void {
    const isAnother = id !== null && this.ids.has(name) && id !== this.idOf(name);
    if (isAnother) for (const size of WINDOW_SIZES) this.tables[size].deleteWatch(name);
    this.ids.set(name, id);
  }
}

function emptyWindowAt(key: string): SizedWindow | undefined {
  const [watch, sizeName, start] = key.split("/");
  const size = WINDOW_SIZES.find((name) => name === sizeName);
  return size && { watch, size, start: Date.parse(start), counts: {} };
}
