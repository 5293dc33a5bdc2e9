import type { Cluster } from "kafkajs";
import type { OffsetRange, RecordBatch, TopicReader } from "../transport";
import type { Client } from "./client";
import { recordsOf, type FetchedBatch } from "./fetched";
import { byLeader, Link } from "./link";

const READ_UNCOMMITTED = 0;
const PARTITION_BYTES = 512 * 1024;
const WAIT_MS = 1000;
/** With several brokers, one that has nothing holds up the answers of the others. */
const SHARED_WAIT_MS = 100;

interface FetchResponse {
  responses: {
    partitions: {
      partition: number;
      highWatermark: string;
      messages: FetchedBatch[];
    }[];
  }[];
}

export async function fetchOffsets(cluster: Cluster, topic: string): Promise<OffsetRange[]> {
  const partitions = cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => ({ partition: partitionId }));
  const ranges = partitions.map(() => ({ start: 0, end: 0 }));
  for (const edge of ["start", "end"] as const) {
    const [answer] = await cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning: edge === "start" }]);
    for (const { partition, offset } of answer.partitions) ranges[partition][edge] = Number(offset);
  }
  return ranges;
}

/** Fetches on connections of its own and joins no group, so it starts at once and leaves nothing on the cluster. */
export function openReader(client: Client, topic: string): TopicReader {
  const link = new Link(client);
  const outage = client.outage(`read ${topic}`);
  const closing = new AbortController();
  return {
    fetch: (positions) =>
      outage.outlast(() => link.use([topic], (cluster) => fetchBatches(cluster, topic, positions)), closing.signal),
    close() {
      closing.abort();
      return link.close();
    },
  };
}

async function fetchBatches(
  cluster: Cluster,
  topic: string,
  positions: ReadonlyMap<number, number>,
): Promise<RecordBatch[]> {
  const wanted = [...positions].map(([partition, position]) => ({ topic, partition, position }));
  const shares = byLeader(cluster, wanted);
  const requests = [...shares].map(async ([nodeId, own]) => {
    const broker = await cluster.findBroker({ nodeId });
    const partitions = own.map(({ partition, position }) => ({
      partition,
      fetchOffset: String(position),
      maxBytes: PARTITION_BYTES,
    }));
    const maxWaitTime = shares.size > 1 ? SHARED_WAIT_MS : WAIT_MS;
    const request = { maxWaitTime, isolationLevel: READ_UNCOMMITTED, topics: [{ topic, partitions }] };
    return (await broker.fetch(request)) as FetchResponse;
  });
  try {
    return await Promise.all((await Promise.all(requests)).flatMap((response) => batchesOf(response, positions)));
  } catch (error) {
    if ((error as Error).name !== "KafkaJSOffsetOutOfRange") throw error;
    return skipToRetained(await fetchOffsets(cluster, topic), positions);
  }
}

function batchesOf({ responses }: FetchResponse, positions: ReadonlyMap<number, number>): Promise<RecordBatch>[] {
  return responses
    .flatMap((response) => response.partitions)
    .filter(({ messages }) => messages.length > 0)
    .map(async ({ partition, highWatermark, messages }) => {
      const position = positions.get(partition) ?? 0;
      return {
        partition,
        records: await recordsOf(messages, position),
        nextOffset: Math.max(Number(messages[messages.length - 1].offset), position) + 1,
        endOffset: Number(highWatermark),
      };
    });
}

/** Empty batches that move a reader on to the oldest record, where retention has overtaken it. */
function skipToRetained(ranges: OffsetRange[], positions: ReadonlyMap<number, number>): RecordBatch[] {
  return [...positions].flatMap(([partition, position]) => {
    const { start, end } = ranges[partition];
    return position < start || position > end ? [{ partition, records: [], nextOffset: start, endOffset: end }] : [];
  });
}
