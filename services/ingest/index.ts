import { randomBytes } from "node:crypto";
import type { Marker } from "../../schemas/records";
import { InputError } from "../../lib/errors";
import type { TrainOptions } from "../../lib/models/train-options";
import { withinAttributeLimits, type Post } from "../../lib/post";
import type { PostBatch, PostSource } from "../../lib/sources/source";
import { reportActivity } from "../../lib/pipeline/activity";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import { writePost } from "../../lib/pipeline/codecs/encoded-post";
import { writeTrainingPost } from "../../lib/pipeline/codecs/training";
import { partitionOf } from "../../lib/stream/partitioner";
import type { ServiceContext } from "../../lib/pipeline/service";
import { sendOrRefuse, type OutgoingRecord } from "../../lib/stream/transport";
import { OrderCheck } from "../../lib/trends/disorder";

/** If this many posts in a row open a corpus without a label, it has none. */
const UNLABELLED_LIMIT = 10_000;

export interface IngestOptions {
  /** Sends the posts to `training`, between an opening and a seal that carries the model's options. */
  corpus?: {
    name: string;
    options: TrainOptions;
    /** Asked once the rows are sent. If so, the model is broadcast but not activated. */
    isCandidate?(): Promise<boolean>;
  };
  /** Whether the posts have attributes, so that a registry which would lose them is refused before any is sent. */
  keepsAttributes?: boolean;
  /** Stops early. A corpus is then left unsealed, so no model is built from its part. */
  signal?: AbortSignal;
  onProgress?(sent: number, fraction: number | undefined): void;
}

export interface IngestResult {
  sent: number;
  /** Training posts without a label. */
  unlabelled: number;
  /** Ids of posts that the topic refused for their size. */
  tooLarge: string[];
  /** Posts with an attribute that was cut to the limit. */
  cut: number;
  /** Says so if too many posts were out of order for `trends` to judge them. */
  orderNotice?: string;
  /** Names this replay of a corpus, once it is sealed. */
  sealedRun?: string;
}

/** Where posts go, and how they are written there. */
interface Destination {
  topic: "posts" | "training";
  encode(post: Post): Buffer;
  /** Asked before each batch. */
  partitionCount(): number | Promise<number>;
}

/** Writes a source's posts to the pipeline. The next batch is read while the last is being acknowledged. */
export async function ingest(
  context: ServiceContext,
  source: PostSource,
  options: IngestOptions = {},
): Promise<IngestResult> {
  const { transport } = context;
  const activity = await reportActivity(context, "ingest");
  try {
    if (options.corpus !== undefined) return await ingestCorpus(context, source, options.corpus, options);
    const avro = await AvroCodec.open(transport.registry, "posts");
    if (options.keepsAttributes) avro.requireField("attributes");
    const destination: Destination = {
      topic: "posts",
      encode(post) {
        writePost(avro.begin(), post);
        return avro.finish();
      },
      partitionCount: () => transport.partitionCount("posts"),
    };
    return await sendAll(context, source, destination, options);
  } finally {
    await activity.stop();
  }
}

async function ingestCorpus(
  context: ServiceContext,
  source: PostSource,
  corpus: NonNullable<IngestOptions["corpus"]>,
  options: IngestOptions,
): Promise<IngestResult> {
  const { transport } = context;
  const avro = await AvroCodec.open(transport.registry, "training");
  const partitions = await transport.partitionCount("training");
  const run = randomBytes(6).toString("hex");

  function mark(kind: Marker["kind"], modelOptions: object = corpus.options): Promise<void> {
    const records = Array.from({ length: partitions }, (_, partition) => {
      const marker = { kind, corpus: corpus.name, run, partition, partitions, options: JSON.stringify(modelOptions) };
      return { partition, key: `${corpus.name}/${kind}`, value: avro.encode({ post: null, row: null, marker }) };
    });
    return transport.send("training", records);
  }

  let index = 0;
  function encode(post: Post): Buffer {
    writeTrainingPost(avro.begin(), post, { run, index: index++ });
    return avro.finish();
  }

  await mark("opening");
  // A corpus stays on the partitions that have its opening, even if more are added.
  const destination: Destination = { topic: "training", encode, partitionCount: () => partitions };
  const result = await sendAll(context, source, destination, options);
  if (options.signal?.aborted) return result;
  if (result.sent === 0) throw noLabels();
  const isCandidate = await corpus.isCandidate?.();
  if (options.signal?.aborted) return result;
  await mark("seal", isCandidate ? { ...corpus.options, candidate: true } : corpus.options);
  return { ...result, sealedRun: run };
}

async function sendAll(
  { transport, metrics }: ServiceContext,
  source: PostSource,
  { topic, encode, partitionCount }: Destination,
  { signal, onProgress }: IngestOptions,
): Promise<IngestResult> {
  const meter = metrics.meter("ingest", topic === "posts" ? "live" : "training");
  const result: IngestResult = { sent: 0, unlabelled: 0, tooLarge: [], cut: 0 };

  async function send(batch: PostBatch, records: OutgoingRecord[]): Promise<void> {
    const startedAt = performance.now();
    const refused = await sendOrRefuse(transport.send, topic, records);
    await batch.acknowledge?.();
    const unlabelled = batch.posts.length - records.length;
    result.sent += records.length - refused.length;
    result.unlabelled += unlabelled;
    result.tooLarge.push(...refused.map((record) => String(record.key)));
    meter.ok(records.length - refused.length);
    if (unlabelled > 0) meter.dropped("no-label", unlabelled);
    if (refused.length > 0) meter.dropped("too-large", refused.length);
    meter.batchTook((performance.now() - startedAt) / 1000);
    onProgress?.(result.sent, batch.progress);
  }

  const order = topic === "posts" ? new OrderCheck() : undefined;
  let sending = Promise.resolve();
  try {
    for await (const batch of source) {
      if (signal?.aborted) break;
      const posts = topic === "posts" ? batch.posts : batch.posts.filter((post) => post.label !== null);
      const partitions = await partitionCount();
      const records = posts.map((post) => {
        order?.add(post.createdAt);
        const limited = withinAttributeLimits(post);
        if (limited !== post) result.cut++;
        return { partition: partitionOf(post.id, partitions), key: post.id, value: encode(limited) };
      });
      await sending;
      if (result.sent === 0 && result.unlabelled > UNLABELLED_LIMIT) throw noLabels();
      sending = send(batch, records);
      // If this rejects, the next `await sending` rethrows it.
      sending.catch(() => undefined);
    }
  } finally {
    await sending;
  }
  return { ...result, orderNotice: order?.notice() };
}

function noLabels(): InputError {
  return new InputError("a corpus needs posts with labels, and these have none. Give --label-column, or --label-by.");
}
