import type { TrendWindow } from "../../schemas/records";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import type { Contents } from "../../lib/pipeline/codecs/lane";
import { boundedLabel } from "../../lib/pipeline/metrics";
import type { Meter } from "../../lib/stream/meter";
import type { ServiceContext } from "../../lib/pipeline/service";
import type { Checkpoint, Offsets } from "../../lib/stream/stateful-runner";
import type { StatefulStage } from "../../lib/pipeline/run-stage";
import { HOP } from "../../lib/pipeline/topology";
import type { IncomingRecord, OutgoingRecord, SchemaRegistry } from "../../lib/stream/transport";
import { readTable } from "../../lib/pipeline/trends/table";
import { StoredWindows, windowKey } from "../../lib/pipeline/trends/window-records";
import { tokenizeAndHash } from "../../lib/text/tokenize";
import type { Alert } from "../../lib/trends/alert";
import { Detector } from "../../lib/trends/detector";
import { History } from "../../lib/trends/history";
import { Matcher } from "../../lib/trends/matcher";
import { dateFault, type DateFault } from "../../lib/trends/post-time";
import { TimeOrder, type Held } from "../../lib/trends/time-order";
import { ALL, type Watch } from "../../lib/trends/watch";
import { isEmpty, type SizedWindow } from "../../lib/trends/windows";
import type { Labelled } from "../../lib/pipeline/codecs/predictions";
import { createTrendsMetrics, type Irregularity, type TrendsMetrics } from "./metrics";
import { SavedState, type Loaded } from "./saved-state";

/** Further labels are counted together as `other`. */
const MAX_LABELS = 16;
/** Baselines take about a megabyte, so they are saved only this often, and with each alert. */
const DETECTOR_SAVE_MS = 60_000;
/** After this long with no post, those that have come are judged without waiting for their minute to end. */
const IDLE_MS = 5000;
const MAX_PENDING_WINDOWS = 20_000;

interface TrendsCodecs {
  windows: AvroCodec<TrendWindow>;
  alerts: AvroCodec<Alert>;
  state: SavedState;
}

export async function openTrendsCodecs(registry: SchemaRegistry): Promise<TrendsCodecs> {
  return {
    windows: await AvroCodec.open(registry, "trends"),
    alerts: await AvroCodec.open(registry, "alerts"),
    state: new SavedState(await AvroCodec.open(registry, "trends.state")),
  };
}

interface TimedPost extends Held, Omit<Labelled, "createdAt" | "classifiedAt"> {
  arrival: number;
  fault: DateFault | undefined;
}

/** What the working member holds. A standby holds nothing. */
interface Working {
  order: TimeOrder<TimedPost>;
  history: History;
  detector: Detector;
  /** By partition: posts before these offsets are already in the windows, or in the baselines. */
  counted: Map<number, number>;
  judged: Map<number, number>;
}

/** Counts each prediction exactly once, and raises alerts. docs/trends.md says how both survive a crash. */
export class TrendsStage implements StatefulStage<Labelled> {
  private readonly metrics: TrendsMetrics;
  private readonly meter: Meter;
  private readonly labelName = boundedLabel(MAX_LABELS);
  private watches = [ALL];
  private matcher = new Matcher([]);
  private working: Working | undefined;
  /** Raised, and not known to be on their topic. */
  private alerts: Alert[] = [];
  private readonly irregular = new Map<Irregularity, number>();
  private lastPostAt: number | undefined;
  /** Since when the detector has differed from its snapshot. */
  private unsavedSince: number | undefined;
  private isStopping = false;

  constructor(
    private readonly context: ServiceContext,
    private readonly codecs: TrendsCodecs,
  ) {
    this.metrics = createTrendsMetrics(context.metrics);
    this.meter = context.metrics.meter(HOP.trends.stage, HOP.trends.lane);
  }

  setWatches(watches: Watch[]): void {
    this.watches = watches;
    this.matcher = new Matcher(watches);
    this.metrics.onWatches(watches);
    this.working?.detector.setWatches(watches);
    this.working?.history.keepOnly(watches.map(({ name }) => name));
  }

  /** Makes the next checkpoint hold nothing back. */
  prepareToStop(): void {
    this.isStopping = true;
  }

  async restore(committed: Offsets): Promise<void> {
    const before = this.working;
    this.working = undefined;
    if (committed.size === 0) return void (this.alerts = []);
    const { transport } = this.context;
    const saved = await this.codecs.state.load(transport);
    const stored = new StoredWindows();
    await readTable(transport, "trends", (changes) => stored.apply(changes));
    const history = new History(stored.tables);
    for (const window of saved.counts?.windows ?? []) history.set(window);
    // After a rebalance that changed nothing, the baselines in memory are newer than the saved ones.
    const kept = saved.isOwn ? before : undefined;
    this.alerts = await this.unpublished(kept ? this.alerts : (saved.detector?.alerts ?? []));
    const ranges = await transport.offsets("predictions");
    // An offset past a partition's end is from before the topic was deleted and made again.
    const valid = (offsets: [number, number][] = []): Map<number, number> =>
      new Map(offsets.filter(([partition, offset]) => offset <= (ranges[partition]?.end ?? 0)));
    this.working = {
      order: new TimeOrder(committed.keys(), (post, partition) => this.process(post, partition)),
      history,
      detector: kept?.detector ?? this.createDetector(saved),
      counted: valid(saved.counts?.offsets),
      judged: kept?.judged ?? valid(saved.detector?.offsets),
    };
    this.setWatches(this.watches);
  }

  add({ envelopes }: Contents<Labelled>, partition: number, { offset }: IncomingRecord): void {
    const { id, text, author, lang, source, label, model, createdAt, classifiedAt } = envelopes[0].item;
    const readAt = (this.lastPostAt = Date.now());
    const arrival = dateFault(classifiedAt, readAt) === undefined ? classifiedAt : readAt;
    const fault = dateFault(createdAt, arrival);
    const time = fault === undefined ? (createdAt as number) : arrival;
    const post = { id, text, author, lang, source, label, model, time, arrival, fault, offset, readAt };
    this.working?.order.add(post, partition);
  }

  isFull(): boolean {
    return this.working !== undefined && this.working.history.pendingWindows >= MAX_PENDING_WINDOWS;
  }

  checkpoint(read: Offsets): Checkpoint {
    const { order, history, detector, counted } = this.working as Working;
    const now = Date.now();
    order.release(this.isStopping ? Infinity : now);
    if (this.lastPostAt !== undefined && (this.isStopping || now - this.lastPostAt >= IDLE_MS)) {
      this.lastPostAt = undefined;
      detector.flush();
    }
    const offsets = order.offsets(read);
    const gains: [watch: string, label: string, count: number][] = [];
    const windows = history.takeChanges((...gain) => gains.push(gain));
    const alerts = [...this.alerts];
    const state = this.detectorRecords(alerts, now);
    if (windows.length > 0) state.push(...this.codecs.state.recordsOf("counts", { offsets: [...counted], windows }));
    return {
      offsets,
      outputs: [
        { topic: "trends.state", records: state },
        { topic: "trends", records: windows.map((window) => this.windowRecord(window)) },
        { topic: "alerts", records: alerts.map((alert) => this.alertRecord(alert)) },
      ],
      onCommitted: () => this.report(gains, this.alerts.splice(0, alerts.length)),
    };
  }

  private process(post: TimedPost, partition: number): void {
    const { history, detector, counted, judged } = this.working as Working;
    const { id, text, author, model, offset, fault } = post;
    const features = tokenizeAndHash(text);
    const watches = this.matcher.match(post, features);
    const label = this.labelName(post.label);
    if (offset >= (counted.get(partition) ?? 0)) {
      counted.set(partition, offset + 1);
      history.add(watches, label, post.time);
      if (fault !== undefined) this.noteIrregular(fault);
    }
    if (offset >= (judged.get(partition) ?? 0)) {
      judged.set(partition, offset + 1);
      this.unsavedSince ??= post.readAt;
      // A sender whose clock is fast must not move the detector's on.
      detector.add({ id, text, author, label, model, time: Math.min(post.time, post.arrival), features, watches });
    }
  }

  /** The detector's snapshot, when one is due. */
  private detectorRecords(alerts: Alert[], now: number): OutgoingRecord[] {
    const { detector, judged } = this.working as Working;
    const isDue = this.unsavedSince !== undefined && (this.isStopping || now - this.unsavedSince >= DETECTOR_SAVE_MS);
    if (!isDue && alerts.length === 0) return [];
    // A snapshot with alerts is soon replaced, or they would be written again once their topic has forgotten them.
    this.unsavedSince = alerts.length > 0 ? now : undefined;
    return this.codecs.state.recordsOf("detector", { offsets: [...judged], alerts, state: detector.save() });
  }

  private createDetector(saved: Loaded): Detector {
    const onAlert = (alert: Alert): void => void this.alerts.push(alert);
    const onStray = (): void => this.noteIrregular("out-of-order");
    return new Detector(this.watches, { onAlert, onStray, state: saved.detector?.state, samples: true });
  }

  private async unpublished(alerts: Alert[]): Promise<Alert[]> {
    if (alerts.length === 0) return [];
    const byId = new Map(alerts.map((alert) => [alert.id, alert]));
    await readTable(this.context.transport, "alerts", (changes) => changes.forEach(({ key }) => byId.delete(key)));
    return [...byId.values()];
  }

  private windowRecord(window: SizedWindow): OutgoingRecord {
    const watchId = this.watches.find(({ name }) => name === window.watch)?.id ?? null;
    const value = isEmpty(window) ? null : this.codecs.windows.encode({ ...window, watchId });
    return { partition: 0, key: windowKey(window), value };
  }

  private alertRecord(alert: Alert): OutgoingRecord {
    return { partition: 0, key: alert.id, value: this.codecs.alerts.encode(alert) };
  }

  private noteIrregular(reason: Irregularity): void {
    this.irregular.set(reason, (this.irregular.get(reason) ?? 0) + 1);
  }

  private report(gains: [watch: string, label: string, count: number][], alerts: Alert[]): void {
    for (const [watch, label, count] of gains) {
      this.metrics.onCounted(watch, label, count);
      if (watch === ALL.name) this.meter.ok(count);
    }
    for (const [reason, count] of this.irregular) this.metrics.onIrregular(reason, count);
    this.irregular.clear();
    for (const alert of alerts) {
      this.metrics.onAlert(alert);
      this.context.log.info({ id: alert.id, kind: alert.kind, watch: alert.watch }, alert.summary);
    }
  }
}
