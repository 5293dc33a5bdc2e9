import { setImmediate as nextTurn } from "node:timers/promises";
import type { Cluster } from "kafkajs";
import type { OffsetRange, RecordBatch, TopicReader } from "./types";
import type { Client } from "./client";
import { committedBatches, recordsOf, type AbortedTransaction, type FetchedBatch } from "./fetched";
import { byLeader, Link } from "./link";

const [READ_UNCOMMITTED, READ_COMMITTED] = [0, 1];
/** What ListOffsets takes in place of a time. */
const [LATEST, EARLIEST] = [-1, -2];
const PARTITION_BYTES = 512 * 1024;
const MANY_RECORDS = 500;
const WAIT_MS = 1000;
/** With several brokers, one that has nothing holds up the answers of the others. */
const SHARED_WAIT_MS = 100;

type Positions = ReadonlyMap<number, number>;

interface FetchedPartition {
  partition: number;
  lastStableOffset: string;
  abortedTransactions: AbortedTransaction[];
  messages: FetchedBatch[];
}

/** What one fetch found in one partition. It may be only markers and aborted records, which leave no batches. */
export interface CommittedSpan extends Omit<RecordBatch, "records"> {
  position: number;
  batches: FetchedBatch[];
}

/** Each range ends at the last stable offset: the first record of the oldest open transaction, if there is one. */
export async function fetchOffsets(cluster: Cluster, topic: string): Promise<OffsetRange[]> {
  // In this order, so that no offset is past the next one.
  const starts = await listOffsets(cluster, topic, EARLIEST, READ_UNCOMMITTED);
  const ends = await listOffsets(cluster, topic, LATEST, READ_COMMITTED);
  const highWatermarks = await listOffsets(cluster, topic, LATEST, READ_UNCOMMITTED);
  return starts.map((start, partition) => {
    const [end, highWatermark] = [ends[partition], highWatermarks[partition]];
    return { start, end, ...(highWatermark > end && { highWatermark }) };
  });
}

async function listOffsets(
  cluster: Cluster,
  topic: string,
  timestamp: number,
  isolationLevel: number,
): Promise<number[]> {
  const all = cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => ({ topic, partition: partitionId }));
  const offsets = all.map(() => 0);
  const requests = [...byLeader(cluster, all)].map(async ([nodeId, own]) => {
    const broker = (await cluster.findBroker({ nodeId })) as unknown as OffsetLister;
    const partitions = own.map(({ partition }) => ({ partition, timestamp }));
    const { responses } = await broker.listOffsets({ isolationLevel, topics: [{ topic, partitions }] });
    for (const { partition, offset } of responses[0].partitions) offsets[partition] = Number(offset);
  });
  await Promise.all(requests);
  return offsets;
}

/** A kafkajs broker's call that its own types leave out. */
interface OffsetLister {
  listOffsets(request: object): Promise<{ responses: { partitions: { partition: number; offset: string }[] }[] }>;
}

/** Reads committed records only. It has connections of its own and joins no group, so it leaves nothing on the cluster. */
export function openReader(client: Client, topic: string): TopicReader {
  const link = new Link(client);
  const outage = client.outage(`read ${topic}`);
  const closing = new AbortController();
  return {
    async fetch(positions) {
      const attempt = (): Promise<RecordBatch[]> => link.use([topic], (cluster) => read(cluster, topic, positions));
      const batches = await outage.outlast(attempt, closing.signal);
      for (const { partition, expired } of batches) {
        if (expired) client.log.warn({ topic, partition, expired }, "retention removed records before they were read");
      }
      return batches;
    },
    close() {
      closing.abort();
      return link.close();
    },
  };
}

async function read(cluster: Cluster, topic: string, positions: Positions): Promise<RecordBatch[]> {
  try {
    const spans = await fetchCommitted(cluster, topic, positions, { maxBytes: PARTITION_BYTES, waitMs: WAIT_MS });
    const read: RecordBatch[] = [];
    for (const { batches, position, ...span } of spans) {
      read.push({ ...span, records: await recordsOf(batches, position) });
      // Thousands of records take long enough to hold up the other lane.
      if (read[read.length - 1].records.length > MANY_RECORDS) await nextTurn();
    }
    return read;
  } catch (error) {
    if ((error as Error).name !== "KafkaJSOffsetOutOfRange") throw error;
    return skipToRetained(await fetchOffsets(cluster, topic), positions);
  }
}

/** `maxBytes` is for each partition. A partition with nothing new is left out. */
export async function fetchCommitted(
  cluster: Cluster,
  topic: string,
  positions: Positions,
  { maxBytes, waitMs }: { maxBytes: number; waitMs: number },
): Promise<CommittedSpan[]> {
  const wanted = [...positions].map(([partition, position]) => ({ topic, partition, position }));
  const shares = byLeader(cluster, wanted);
  const maxWaitTime = shares.size > 1 ? Math.min(waitMs, SHARED_WAIT_MS) : waitMs;
  const requests = [...shares].map(async ([nodeId, own]) => {
    const broker = await cluster.findBroker({ nodeId });
    const partitions = own.map(({ partition, position }) => ({ partition, fetchOffset: String(position), maxBytes }));
    const request = { maxWaitTime, isolationLevel: READ_COMMITTED, topics: [{ topic, partitions }] };
    const { responses } = (await broker.fetch(request)) as { responses: { partitions: FetchedPartition[] }[] };
    const fetched = new Map(responses.flatMap((response) => response.partitions).map((one) => [one.partition, one]));
    return own.flatMap(({ partition, position }) => spanOf(fetched.get(partition), position));
  });
  return (await Promise.all(requests)).flat();
}

function spanOf(fetched: FetchedPartition | undefined, position: number): CommittedSpan[] {
  const last = fetched?.messages.at(-1);
  if (fetched === undefined || last === undefined) return [];
  const { partition, messages, abortedTransactions, lastStableOffset } = fetched;
  const nextOffset = Math.max(last.lastOffset, position) + 1;
  const batches = committedBatches(messages, abortedTransactions);
  return [{ partition, position, batches, nextOffset, endOffset: Number(lastStableOffset) }];
}

/** Empty batches that move a reader to the oldest record, where retention overtook it or the topic was made anew. */
function skipToRetained(ranges: OffsetRange[], positions: Positions): RecordBatch[] {
  return [...positions].flatMap(([partition, position]) => {
    const { start, end, highWatermark = end } = ranges[partition];
    if (position >= start && position <= highWatermark) return [];
    return [{ partition, records: [], nextOffset: start, endOffset: end, expired: Math.max(start - position, 0) }];
  });
}
