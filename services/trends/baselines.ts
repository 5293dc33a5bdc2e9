import { readTable } from "../../lib/pipeline/trends/table";
import type { Transport } from "../../lib/stream/transport";
import type { Alert } from "../../lib/trends/alert";
import { Detector } from "../../lib/trends/detector";
import type { Observation } from "../../lib/trends/observation";
import type { Watch } from "../../lib/trends/watch";
import type { Snapshots } from "./snapshots";
import type { TimedPost } from "./timed-post";

/** Baselines take about a megabyte, so they are saved only this often, and with each alert. */
const SAVE_MS = 60_000;

/** The detector, with the posts that it accounts for and the alerts that it has raised. */
export class Baselines {
  readonly detector: Detector;
  /** Raised, and not known to be on their topic. */
  alerts: Alert[];
  /** By partition: posts before these offsets have been judged. */
  offsets = new Map<number, number>();
  /** Since when the detector has differed from its snapshot. */
  private unsavedSince: number | undefined;

  constructor(
    watches: Watch[],
    saved: Snapshots["detector"] | undefined,
    onStray: (time: number, share: number) => void,
  ) {
    this.alerts = saved?.alerts ?? [];
    this.detector = new Detector(watches, {
      state: saved?.state,
      onAlert: (alert) => void this.alerts.push(alert),
      onStray: ({ time }: Observation, share) => onStray(time, share),
    });
  }

  /** Goes on from these offsets, and forgets the alerts that have reached their topic. */
  async resume(transport: Transport, offsets: Map<number, number>): Promise<void> {
    this.offsets = offsets;
    if (this.alerts.length === 0) return;
    const byId = new Map(this.alerts.map((alert) => [alert.id, alert]));
    await readTable(transport, "alerts", (changes) => changes.forEach(({ key }) => byId.delete(key)));
    this.alerts = [...byId.values()];
  }

  rewind(partition: number, offset: number): void {
    this.offsets.set(partition, Math.min(this.offsets.get(partition) ?? 0, offset));
    this.unsavedSince = -Infinity;
  }

  add(post: TimedPost, partition: number): void {
    if (post.offset < (this.offsets.get(partition) ?? 0)) return;
    this.offsets.set(partition, post.offset + 1);
    this.unsavedSince ??= post.readAt;
    this.detector.add(post);
  }

  snapshotIfDue(now: number, isStopping: boolean): Snapshots["detector"] | undefined {
    const { alerts, unsavedSince } = this;
    const isDue = unsavedSince !== undefined && (isStopping || now - unsavedSince >= SAVE_MS);
    if (!isDue && alerts.length === 0) return undefined;
    // A snapshot with alerts is soon replaced, or they would be written again once their topic has forgotten them.
    this.unsavedSince = alerts.length > 0 ? now : undefined;
    return { offsets: [...this.offsets], alerts, state: this.detector.save() };
  }
}
