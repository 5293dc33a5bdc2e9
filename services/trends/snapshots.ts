// What `trends` saves. Each snapshot is written before the windows or alerts that it holds, so that a successor can
// finish writing those.
import type { OutOfOrder, WatchProgress } from "../../schemas/records";
import type { OffsetRange } from "../../lib/stream/transport";
import type { Alert } from "../../lib/trends/alert";
import type { DetectorState } from "../../lib/trends/detector";
import type { ChangedRow } from "../../lib/trends/history";
import { ALL } from "../../lib/trends/watch";
import type { SizedWindow } from "../../lib/trends/windows";

export const FORMAT_VERSION = 2;

/** How much of `predictions` a snapshot accounts for. */
export interface SavedPosition {
  /** Absent where the cluster gives topics no ids. */
  topicId?: string;
  /** Pairs of a partition and the offset of its first record that is not accounted for. */
  offsets: [partition: number, offset: number][];
}

export interface Snapshots {
  counts: SavedPosition & { rows: ChangedRow[]; watches: WatchProgress[]; outOfOrder: OutOfOrder | null };
  detector: SavedPosition & { alerts: Alert[]; state: DetectorState };
}

export type SnapshotName = keyof Snapshots;

/** The saved offsets that still mean what they did. One of a topic that was deleted and made again does not. */
export function validOffsets(
  saved: SavedPosition | undefined,
  topicId: string | undefined,
  ranges: OffsetRange[],
): Map<number, number> {
  const offsets = saved?.offsets ?? [];
  const endOf = (partition: number): number => ranges.at(partition)?.highWatermark ?? ranges.at(partition)?.end ?? 0;
  if (saved?.topicId === undefined || topicId === undefined) {
    return new Map(offsets.filter(([partition, offset]) => offset <= endOf(partition)));
  }
  if (saved.topicId !== topicId) return new Map();
  return new Map(offsets.map(([partition, offset]) => [partition, Math.min(offset, endOf(partition))]));
}

export function fromFormat1(name: SnapshotName, snapshot: unknown): Snapshots[SnapshotName] {
  if (name === "counts") {
    const { offsets, windows } = snapshot as SavedPosition & { windows: SizedWindow[] };
    const rows = windows.map(({ watch, size, start, counts }): ChangedRow => [
      size,
      start,
      [[watch, Object.entries(counts)]],
    ]);
    return { offsets, rows, watches: [], outOfOrder: null };
  }
  const { offsets, alerts, state } = snapshot as Snapshots["detector"];
  const trackers = state.trackers.map((tracker) => ({ ...tracker, watch: { ...ALL, ...tracker.watch } }));
  return {
    offsets,
    alerts: alerts.map((alert) => ({ ...alert, watchId: null, webhook: null })),
    state: { ...state, trackers, spans: [], isRepeating: false, hasStarted: state.minute !== null },
  };
}
