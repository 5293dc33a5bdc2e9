import type { Gauge } from "prom-client";
import type { Contents, FeaturizedPost } from "../../lib/pipeline/codecs/lane";
import { createFailure } from "../../lib/process/failure";
import type { Meter } from "../../lib/stream/meter";
import type { ServiceContext } from "../../lib/pipeline/service";
import type { Checkpoint, Offsets, PartitionRejection, Tenure } from "../../lib/stream/stateful-runner";
import type { StatefulStage } from "../../lib/pipeline/run-stage";
import type { IncomingRecord } from "../../lib/stream/transport";
import { TrainingError, type Builder } from "./builder";
import { Collector } from "./collector";
import { FencedWrites } from "./fenced-writes";
import type { Learn } from "./learning";
import type { OpenCorpus } from "./open-corpus";

/** Collects rows, and builds each corpus that is sealed: one at a time, in the order of the seals, while reading goes on. */
export class BuildStage implements StatefulStage<FeaturizedPost> {
  readonly failure = createFailure();
  private readonly meter: Meter;
  private readonly rowsHeld: Gauge;
  private readonly writes: FencedWrites;
  private collector = new Collector();
  private topicId: Tenure["topicId"];
  /** Ends the builds when this member stops, or stands down. */
  private active = new AbortController();
  private stopped = false;
  private building: Promise<void> = Promise.resolve();
  /** Learning starts afresh with each assignment, from what the topics hold. */
  private assigned = new AbortController();
  private learning: Promise<void> = Promise.resolve();
  /** Seals of the corpora that could not be trained on, until their dead letters are committed. */
  private readonly untrainable = new Set<PartitionRejection>();

  constructor(
    private readonly context: ServiceContext,
    private readonly builder: Builder,
    private readonly learn: Learn,
  ) {
    this.writes = new FencedWrites(context.transport);
    this.meter = context.metrics.meter("lsh-index", "training");
    this.rowsHeld = context.metrics.gauge("build_rows", "Rows of the corpora that are being collected");
  }

  restore(committed: Offsets, { topicId }: Tenure): void {
    const isSameTopic = topicId === this.topicId;
    this.topicId = topicId;
    this.assigned.abort();
    this.writes.interrupt();
    if (committed.size > 0 && !this.stopped) {
      const { signal } = (this.assigned = new AbortController());
      this.learning = this.learning.then(() => this.learn(this.writes.writer(signal), signal));
    }
    if (committed.size > 0 && isSameTopic) return this.collector.rewind();
    // Another member is the builder now and reads everything that this one held, or else the topic is a new one.
    this.active.abort();
    if (!this.stopped) this.active = new AbortController();
    this.collector = new Collector();
    this.untrainable.clear();
    this.rowsHeld.set(0);
  }

  add({ envelopes, marker }: Contents<FeaturizedPost>, partition: number, record: IncomingRecord): void {
    const refusals = envelopes.map((envelope) => this.collector.addRow(envelope)).filter((outcome) => outcome !== "ok");
    this.meter.ok(envelopes.length - refusals.length);
    for (const reason of new Set(refusals)) this.meter.dropped(reason, refusals.filter((own) => own === reason).length);
    if (marker === null) return;
    const corpus = this.collector.addMarker(marker, partition, record.offset);
    if (corpus === undefined) return;
    for (const earlier of this.collector.supersededBy(corpus)) this.abandon(earlier);
    const { signal } = this.active;
    this.building = this.building
      .then(() => this.build(corpus, marker.options, partition, record, signal))
      .catch((error: unknown) => (signal.aborted ? undefined : this.failure.fail(error)));
  }

  checkpoint(read: Offsets): Checkpoint {
    const rejections = [...this.untrainable];
    this.rowsHeld.set(this.collector.rowsHeld());
    const { outputs, onCommitted } = this.writes.checkpoint();
    return {
      outputs,
      rejections,
      offsets: this.collector.committable(read),
      onCommitted: () => {
        for (const rejection of rejections) this.untrainable.delete(rejection);
        onCommitted();
      },
    };
  }

  silent(timeout: number): OpenCorpus[] {
    return this.collector.silent(timeout);
  }

  abandon({ opening: { corpus, run }, rowCount }: OpenCorpus): void {
    this.context.log.warn({ corpus, run, rows: rowCount }, "gave up a corpus that was never sealed");
    this.builder.count("abandoned");
    this.collector.release(run);
  }

  async stopBuilding(): Promise<void> {
    this.stopped = true;
    this.active.abort();
    this.assigned.abort();
    await Promise.all([this.building, this.learning]);
  }

  private async build(
    corpus: OpenCorpus,
    options: string,
    partition: number,
    seal: IncomingRecord,
    signal: AbortSignal,
  ): Promise<void> {
    const { run } = corpus.opening;
    try {
      await this.builder.build(corpus, options, this.writes.writer(signal), signal);
    } catch (error) {
      if (!(error instanceof TrainingError)) throw error;
      const rejection = { record: seal, id: run, reason: "cannot-train", detail: error.message };
      this.untrainable.add({ partition, rejection });
    }
    this.collector.release(run);
  }
}
