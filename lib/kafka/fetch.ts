import type { Cluster } from "kafkajs";
import type { OffsetRange, RecordBatch } from "./types";
import { committedBatches, type AbortedTransaction, type FetchedBatch } from "./fetched";
import { byLeader } from "./link";

const [READ_UNCOMMITTED, READ_COMMITTED] = [0, 1];
/** What ListOffsets takes in place of a time. */
const [LATEST, EARLIEST] = [-1, -2];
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
  /** Markers and aborted batches too. */
  fetched: FetchedBatch[];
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
  return [{ partition, position, batches, fetched: messages, nextOffset, endOffset: Number(lastStableOffset) }];
}
