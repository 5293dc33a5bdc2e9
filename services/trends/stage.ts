import type { TrendsStatus, TrendWindow } from "../../schemas/records";
import { messageOf } from "../../lib/errors";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import type { Contents } from "../../lib/pipeline/codecs/lane";
import type { Labelled } from "../../lib/pipeline/codecs/predictions";
import { boundedLabel } from "../../lib/pipeline/metrics";
import type { StatefulStage } from "../../lib/pipeline/run-stage";
import type { ServiceContext } from "../../lib/pipeline/service";
import { readTable } from "../../lib/pipeline/trends/table";
import { StoredWindows, windowRecords } from "../../lib/pipeline/trends/window-records";
import type { Checkpoint, Offsets } from "../../lib/stream/stateful-runner";
import { hasTopics, type IncomingRecord, type OutgoingRecord, type Transport } from "../../lib/stream/transport";
import type { Alert } from "../../lib/trends/alert";
import { DisorderTally } from "../../lib/trends/disorder";
import { Matcher } from "../../lib/trends/matcher";
import { TimeOrder } from "../../lib/trends/time-order";
import { ALL, type Watch } from "../../lib/trends/watch";
import { Baselines } from "./baselines";
import { Counts } from "./counts";
import { createTrendsMetrics, type TrendsMetrics } from "./metrics";
import { SavedState } from "./saved-state";
import { validOffsets } from "./snapshots";
import { TimedPost } from "./timed-post";
import { exhaustedPartitions } from "./upstream";

/** Further labels are counted together as `other`. */
const MAX_LABELS = 16;
/** After this long with no post, those that have come are judged without waiting for their minute to end. */
const IDLE_MS = 5000;
/** After waiting this long for a partition, it asks whether more is on its way. */
const ASK_AFTER_MS = 500;
/** How long a sender may take between writing to one partition and to the next. */
const SENDING_MS = 1000;
const MAX_PENDING_WINDOWS = 20_000;

interface TrendsCodecs {
  windows: AvroCodec<TrendWindow>;
  alerts: AvroCodec<Alert>;
  state: SavedState;
  /** Absent on a pipeline that was set up without its topic. */
  status?: AvroCodec<TrendsStatus>;
}

export async function openTrendsCodecs(transport: Transport): Promise<TrendsCodecs> {
  const { registry } = transport;
  return {
    windows: await AvroCodec.open(registry, "trends"),
    alerts: await AvroCodec.open(registry, "alerts"),
    state: new SavedState(await AvroCodec.open(registry, "trends.state")),
    status: hasTopics(transport, ["trends.status"]) ? await AvroCodec.open(registry, "trends.status") : undefined,
  };
}

/** What the working member holds. A standby holds nothing. */
interface Working {
  topicId: string | undefined;
  order: TimeOrder<TimedPost>;
  counts: Counts;
  baselines: Baselines;
  /** As JSON, when it was last written. */
  status?: string;
}

/** Counts each prediction exactly once, and raises alerts. docs/trends.md says how both survive a crash. */
export class TrendsStage implements StatefulStage<Labelled> {
  private readonly metrics: TrendsMetrics;
  private readonly labelName = boundedLabel(MAX_LABELS);
  private watches = [ALL];
  private matcher = new Matcher([]);
  private working: Working | undefined;
  private disorder = new DisorderTally();
  private lastPostAt: number | undefined;
  private now: number | undefined;
  private isAsking = false;
  private isStopping = false;

  constructor(
    private readonly context: ServiceContext,
    private readonly codecs: TrendsCodecs,
  ) {
    this.metrics = createTrendsMetrics(context.metrics);
  }

  setWatches(watches: Watch[]): void {
    this.watches = watches;
    this.matcher = new Matcher(watches);
    this.metrics.onWatches(watches);
    this.working?.baselines.detector.setWatches(watches);
    this.working?.counts.setWatches(watches);
  }

  /** Makes the next checkpoint save all that it can. */
  prepareToStop(): void {
    this.isStopping = true;
    this.working?.counts.stopCountingBack();
  }

  async restore(committed: Offsets, { topicId }: { topicId?: string } = {}): Promise<void> {
    const before = this.working;
    this.working = undefined;
    before?.counts.stopCountingBack();
    if (committed.size === 0) return;
    const { context, labelName } = this;
    const { transport } = context;
    const saved = await this.codecs.state.load(transport);
    const stored = new StoredWindows();
    await readTable(transport, "trends", (changes) => stored.apply(changes));
    const ranges = await transport.offsets("predictions");
    // After a rebalance that changed nothing, the baselines in memory are newer than the saved ones.
    const kept = saved.isOwn ? before : undefined;
    const judged = kept ? { topicId: kept.topicId, offsets: [...kept.baselines.offsets] } : saved.detector;
    const onStray = (time: number, share: number): void => this.noteStray(time, share);
    const baselines = kept?.baselines ?? new Baselines(this.watches, saved.detector, onStray);
    await baselines.resume(transport, validOffsets(judged, topicId, ranges));
    const counted = validOffsets(saved.counts, topicId, ranges);
    const backlogEnds = new Map<number, number>();
    for (const [partition, offset] of committed) {
      const { start = 0, end = 0 } = ranges.at(partition) ?? {};
      backlogEnds.set(partition, end > Math.max(offset, start) ? end : 0);
    }
    this.disorder = new DisorderTally(saved.counts?.outOfOrder);
    this.working = {
      topicId,
      order: new TimeOrder(backlogEnds, (post, partition) => this.process(post, partition)),
      counts: new Counts(context, labelName, counted, { stored, saved: saved.counts, watches: this.watches }),
      baselines,
    };
    this.setWatches(this.watches);
  }

  rewind(partition: number, offset: number): void {
    const working = this.working as Working;
    const { order, counts, baselines } = working;
    order.flush();
    counts.stopCountingBack();
    counts.offsets.set(partition, Math.min(counts.offsets.get(partition) ?? 0, offset));
    baselines.rewind(partition, offset);
    working.status = undefined;
  }

  add({ envelopes }: Contents<Labelled>, partition: number, { offset }: IncomingRecord): void {
    const { item } = envelopes[0];
    this.lastPostAt = this.now ?? this.readClock();
    this.working?.order.add(new TimedPost(item, this.labelName(item.label), offset, this.lastPostAt), partition);
  }

  isPaused(partition: number): boolean {
    return this.working?.order.isPaused(partition) ?? false;
  }

  isFull(): boolean {
    return this.working !== undefined && this.working.counts.history.pendingWindows >= MAX_PENDING_WINDOWS;
  }

  checkpoint(read: Offsets): Checkpoint {
    const working = this.working as Working;
    const { topicId, order, counts, baselines } = working;
    const { codecs } = this;
    const now = Date.now();
    this.settle(working, read, now);
    const { rows, expired, gains } = counts.history.takeChanges();
    const alerts = [...baselines.alerts];
    const detector = baselines.snapshotIfDue(now, this.isStopping);
    const state = detector ? codecs.state.recordsOf("detector", { topicId, ...detector }) : [];
    const status = { watches: counts.describe(), outOfOrder: this.disorder.latest };
    const statusBefore = working.status;
    working.status = JSON.stringify(status);
    const isNewStatus = working.status !== statusBefore;
    if (rows.length > 0 || gains.length > 0 || isNewStatus) {
      state.push(...codecs.state.recordsOf("counts", { topicId, offsets: [...counts.offsets], rows, ...status }));
    }
    const record = (key: string, value: Buffer): OutgoingRecord => ({ partition: 0, key, value });
    return {
      offsets: order.offsets(read),
      outputs: [
        { topic: "trends.state", records: state },
        { topic: "trends", records: windowRecords([...expired, ...rows], codecs.windows, (name) => counts.idOf(name)) },
        { topic: "alerts", records: alerts.map((alert) => record(alert.id, codecs.alerts.encode(alert))) },
        {
          topic: "trends.status",
          records: isNewStatus && codecs.status ? [record("status", codecs.status.encode(status))] : [],
        },
      ],
      onCommitted: () => {
        this.metrics.onCommitted(gains, baselines.alerts.splice(0, alerts.length));
        for (const { id, kind, watch, summary } of alerts) this.context.log.info({ id, kind, watch }, summary);
      },
    };
  }

  /** Passes on the posts that have waited long enough, and judges the last ones when no more come. */
  private settle(working: Working, read: Offsets, now: number): void {
    const { order, counts, baselines } = working;
    order.tick(now, read);
    if (this.isStopping) {
      // In the middle of a backlog, what is held is left for the successor to merge with the rest.
      if (order.holdsFew()) order.flush();
      baselines.detector.takeWaiting();
    } else {
      counts.tick();
      if (order.isWaitingSince(now - ASK_AFTER_MS)) void this.askUpstream(working, read, now);
    }
    const isIdle = this.lastPostAt !== undefined && (this.isStopping || now - this.lastPostAt >= IDLE_MS);
    if (!isIdle || order.held > 0) return;
    this.lastPostAt = undefined;
    baselines.detector.flush();
  }

  private async askUpstream(working: Working, read: Offsets, now: number): Promise<void> {
    if (this.isAsking) return;
    this.isAsking = true;
    const partitions = await exhaustedPartitions(this.context.transport, read).catch((error: unknown) => {
      this.context.log.debug({ cause: messageOf(error) }, "cannot tell whether more posts are on their way");
      return [];
    });
    this.isAsking = false;
    if (this.working === working && !this.isStopping) working.order.complete(partitions, now - SENDING_MS);
  }

  private process(post: TimedPost, partition: number): void {
    const { counts, baselines } = this.working as Working;
    // Every post of a replay is judged, and so tokenized anyway.
    post.watches = post.isLive ? this.matcher.matchLazily(post) : this.matcher.match(post, post.features);
    if (counts.add(post, partition) && post.fault !== undefined) this.metrics.onIrregular(post.fault);
    baselines.add(post, partition);
  }

  /** Once for all the posts that are added in one turn. */
  private readClock(): number {
    queueMicrotask(() => (this.now = undefined));
    return (this.now = Date.now());
  }

  private noteStray(time: number, share: number): void {
    this.metrics.onIrregular("out-of-order");
    this.disorder.add(time, share, this.lastPostAt ?? Date.now());
  }
}
