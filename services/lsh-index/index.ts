import { reportActivity } from "../../lib/stream/activity";
import { openFeatureCodec } from "../../lib/stream/codecs/batches";
import type { Contents, FeaturizedPost } from "../../lib/stream/codecs/lane";
import { openDeadLetters, unreadable, type Rejection } from "../../lib/stream/dead-letters/writer";
import { createFailure } from "../../lib/stream/failure";
import { combine, type Service, type ServiceContext } from "../../lib/stream/service";
import { HOP } from "../../lib/stream/topology";
import type { Commit, Delivery, IncomingRecord } from "../../lib/stream/transport";
import { Builder } from "./builder";
import { Collector } from "./collector";
import type { OpenCorpus } from "./open-corpus";
import { createSweep } from "./sweep";

export interface BuilderSettings {
  corpusTimeout: number;
  keepModels: number;
}

/** Collects each corpus from the training lane, trains its model at the seal, and broadcasts it. */
export async function startLshIndex(context: ServiceContext, settings: BuilderSettings): Promise<Service> {
  const { transport, metrics, log } = context;
  const inlet = await openFeatureCodec(transport.registry, "training.features");
  const writeDeadLetters = await openDeadLetters(context, HOP.build);
  const meter = metrics.meter("lsh-index", "training");
  const rowsHeld = metrics.gauge("build_rows", "Rows of the corpora that are being collected");
  const builder = new Builder(context, settings.keepModels);
  const { failed, fail } = createFailure();
  let collector = new Collector();
  let tenure = new AbortController();
  let building: Promise<void> = Promise.resolve();
  let commit: Commit = () => undefined;

  function settle(): void {
    for (const [partition, nextOffset] of collector.committable()) commit(partition, nextOffset);
    rowsHeld.set(collector.rowsHeld());
  }

  async function reject(partition: number, rejections: Rejection[]): Promise<void> {
    await writeDeadLetters(partition, rejections);
    for (const { reason } of rejections) meter.deadLetter(reason);
  }

  function abandon({ opening: { corpus, run }, rowCount }: OpenCorpus): void {
    log.warn({ corpus, run, rows: rowCount }, "gave up a corpus that was never sealed");
    builder.count("abandoned");
    collector.release(run);
    settle();
  }

  /** Builds run one at a time, in the order of their seals, while reading goes on. */
  function enqueue(corpus: OpenCorpus, options: string, partition: number, seal: IncomingRecord): void {
    const { signal } = tenure;
    const { run } = corpus.opening;
    collector.supersededBy(corpus).forEach(abandon);
    building = building
      .then(async () => {
        const detail = await builder.build(corpus, options, signal);
        if (detail !== undefined) await reject(partition, [{ record: seal, id: run, reason: "cannot-train", detail }]);
        collector.release(run);
        settle();
      })
      .catch((error: unknown) => (signal.aborted ? undefined : fail(error)));
  }

  function collect({ parcels, marker }: Contents<FeaturizedPost>, partition: number, record: IncomingRecord): void {
    const refusals = parcels.map((parcel) => collector.addRow(parcel)).filter((outcome) => outcome !== "ok");
    meter.ok(parcels.length - refusals.length);
    for (const reason of new Set(refusals)) meter.dropped(reason, refusals.filter((own) => own === reason).length);
    const complete = marker && collector.addMarker(marker, partition, record.offset);
    if (complete) enqueue(complete, marker.options, partition, record);
  }

  async function onBatch({ partition, records, nextOffset }: Delivery, commitOffset: Commit): Promise<void> {
    const startedAt = performance.now();
    const rejections: Rejection[] = [];
    await inlet.prepare(records);
    for (const record of records) {
      try {
        collect(inlet.unpack(record, partition), partition, record);
      } catch (error) {
        rejections.push(unreadable(record, error));
      }
    }
    await reject(partition, rejections);
    commit = commitOffset;
    collector.advance(partition, nextOffset);
    settle();
    meter.batchTook((performance.now() - startedAt) / 1000);
  }

  function onAssigned(partitions: number[]): void {
    if (partitions.length > 0) return collector.rewind();
    // Another member is the builder now, and reads everything that this one held.
    tenure.abort();
    [tenure, collector] = [new AbortController(), new Collector()];
    rowsHeld.set(0);
  }

  const member = transport.join(HOP.build, { exclusive: true, onAssigned, onBatch });
  const sweep = createSweep(transport, member, () => collector.silent(settings.corpusTimeout));
  const sweeping = setInterval(async () => (await sweep()).forEach(abandon), settings.corpusTimeout / 4);
  member.failed.catch(fail);

  async function stop(): Promise<void> {
    clearInterval(sweeping);
    tenure.abort();
    await building;
    await member.stop();
  }

  const activity = await reportActivity(context, "lsh-index", () => ({ buildProgress: builder.progress }));
  return combine([{ failed, ready: member.ready, stop }], activity);
}
