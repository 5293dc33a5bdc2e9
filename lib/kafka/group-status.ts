import type { Cluster } from "kafkajs";
import type { GroupStatus, OffsetRange } from "./types";
import { countRecords } from "./fetched";
import { findBroker, type CoordinatorBroker } from "./internals";
import { fetchCommitted, fetchOffsets } from "./fetch";

/** Lag of at most this many offsets is counted record by record, in a group with members and in one without. */
const MAX_COUNTED_LAG = { active: 1, empty: 10_000 };
const COUNTED_BYTES = 64 * 1024;

/** Each broker knows only the groups that it coordinates. */
export async function listGroups(cluster: Cluster): Promise<string[]> {
  const answers = cluster.getNodeIds().map(async (nodeId) => (await findBroker(cluster, nodeId)).listGroups());
  return (await Promise.all(answers)).flatMap(({ groups }) => groups.map(({ groupId }) => groupId));
}

export async function describeGroup(cluster: Cluster, groupId: string, topic: string): Promise<GroupStatus> {
  const coordinator = (await cluster.findGroupCoordinator({ groupId })) as unknown as CoordinatorBroker;
  const partitions = cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => ({ partition: partitionId }));
  const { responses } = await coordinator.offsetFetch({ groupId, topics: [{ topic, partitions }] });
  const { groups } = await coordinator.describeGroups({ groupIds: [groupId] });
  const ranges = await fetchOffsets(cluster, topic);
  const members = groups[0].members.length;
  const nearEnd = new Map<number, number>();
  const pastEnd: number[] = [];
  let lag = 0;
  for (const { partition, offset } of responses[0].partitions) {
    const { start, end, highWatermark = end } = ranges[partition];
    const position = Math.max(Number(offset), start);
    if (position > highWatermark) pastEnd.push(partition);
    if (position >= end) continue;
    lag += end - position;
    if (end - position <= MAX_COUNTED_LAG[members > 0 ? "active" : "empty"]) nearEnd.set(partition, position);
  }
  lag -= await countEmptyOffsets(cluster, topic, nearEnd, ranges);
  return { members, lag, ...(pastEnd.length > 0 && { pastEnd }) };
}

/**
 * Markers and aborted records take offsets. Members move past them, but where none runs, or one holds its offset back,
 * they would look like posts that wait for ever.
 */
async function countEmptyOffsets(
  cluster: Cluster,
  topic: string,
  positions: Map<number, number>,
  ranges: OffsetRange[],
): Promise<number> {
  // Without the right to read the topic, offsets are all there is to go by.
  const spans = await fetchCommitted(cluster, topic, positions, { maxBytes: COUNTED_BYTES, waitMs: 0 }).catch(() => []);
  return spans.reduce((sum, { partition, position, nextOffset, batches }) => {
    const end = Math.min(nextOffset, ranges[partition].end);
    const before = batches.filter(({ lastOffset }) => lastOffset < end);
    return sum + end - position - countRecords(before, position);
  }, 0);
}
