import type { TrendWindow } from "../../../schemas/records";
import type { ChangedRow } from "../../trends/history";
import { owns, type Watch } from "../../trends/watch";
import { deleteWatch, tablesBySize, WINDOW_SIZES, type SizedWindow } from "../../trends/windows";
import type { OutgoingRecord } from "../../stream/transport";
import type { AvroCodec } from "../codecs/avro";
import type { Change } from "./table";

/**
 * Records of the `trends` topic, with keys such as `all/hour/2009-06-01T12:00:00.000Z`. A replay writes about one for each
 * post, so they are laid out here, as schemas/trend-window.avsc has it: watch, size, start, map of counts, [watchId].
 */
export function windowRecords(
  rows: ChangedRow[],
  avro: AvroCodec<TrendWindow>,
  idOf: (watch: string) => string | null,
): OutgoingRecord[] {
  const records: OutgoingRecord[] = [];
  for (const [size, start, windows] of rows) {
    const keyEnd = `/${size}/${new Date(start).toISOString()}`;
    for (const [watch, counts] of windows) {
      const key = watch + keyEnd;
      if (counts.length === 0) {
        records.push({ partition: 0, key, value: null });
        continue;
      }
      const writer = avro.begin();
      writer.string(watch);
      writer.long(WINDOW_SIZES.indexOf(size));
      writer.long(start);
      writer.long(counts.length);
      for (const count of counts) {
        writer.string(count[0]);
        writer.long(count[1]);
      }
      writer.long(0);
      const id = idOf(watch);
      if (writer.isPresent(id)) writer.string(id);
      records.push({ partition: 0, key, value: avro.finish() });
    }
  }
  return records;
}

/** What the `trends` topic holds. */
export class StoredWindows {
  readonly tables = tablesBySize();
  /** By the watch's name: its latest window's `watchId`, and when that was written. */
  private readonly latest = new Map<string, { id: string | null; writtenAt: number }>();

  apply(changes: Change<TrendWindow>[]): void {
    for (const { key, value, writtenAt } of changes) {
      if (value !== null) {
        const { watch, watchId: id } = value;
        const before = this.latest.get(watch)?.id ?? id;
        if (id !== null && id !== before) deleteWatch(this.tables, watch);
        this.latest.set(watch, { id, writtenAt });
      }
      const window = value ?? emptyWindowAt(key);
      if (window !== undefined) this.tables[window.size].set(window);
    }
  }

  /** False when the windows under its name were counted for an earlier watch. */
  isOwnedBy(watch: Watch): boolean {
    const latest = this.latest.get(watch.name);
    return latest === undefined || owns(watch, latest.id, latest.writtenAt);
  }
}

function emptyWindowAt(key: string): SizedWindow | undefined {
  const [watch, sizeName, start] = key.split("/");
  const size = WINDOW_SIZES.find((name) => name === sizeName);
  return size && { watch, size, start: Date.parse(start), counts: {} };
}
