import type { Cluster } from "kafkajs";
import type { GroupStatus } from "../transport";
import { fetchOffsets } from "./reader";

/** A kafkajs broker's group calls, which its own types leave out or get wrong. */
interface Coordinator {
  describeGroups(request: { groupIds: string[] }): Promise<{ groups: { members: unknown[] }[] }>;
  offsetFetch(request: {
    groupId: string;
    topics: { topic: string; partitions: { partition: number }[] }[];
  }): Promise<{ responses: { partitions: { partition: number; offset: string }[] }[] }>;
}

export async function describeGroup(cluster: Cluster, groupId: string, topic: string): Promise<GroupStatus> {
  const coordinator = (await cluster.findGroupCoordinator({ groupId })) as unknown as Coordinator;
  const partitions = cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => ({ partition: partitionId }));
  const { responses } = await coordinator.offsetFetch({ groupId, topics: [{ topic, partitions }] });
  const { groups } = await coordinator.describeGroups({ groupIds: [groupId] });
  const ranges = await fetchOffsets(cluster, topic);
  const lags = responses[0].partitions.map(({ partition, offset }) => {
    const { start, end } = ranges[partition];
    return Math.max(end - Math.max(Number(offset), start), 0);
  });
  return { members: groups[0].members.length, lag: lags.reduce((sum, lag) => sum + lag, 0) };
}
