import type { Cluster } from "kafkajs";
import type { Client } from "./client";
import { createCluster } from "./internals";

/** How soon added partitions are noticed. */
export const METADATA_MAX_AGE_MS = 15_000;

/** Connections to the cluster. After any error they are replaced whole, because kafkajs keeps stale state in them. */
export class Link {
  private cluster: Cluster | undefined;
  private readonly topics = new Set<string>();

  constructor(private readonly client: Client) {}

  /** Runs `action` with current metadata for `topics`. */
  async use<T>(topics: string[], action: (cluster: Cluster) => Promise<T>): Promise<T> {
    const cluster = (this.cluster ??= createCluster(this.client.kafka, METADATA_MAX_AGE_MS));
    try {
      if (!cluster.isConnected()) await cluster.connect();
      if (!topics.every((topic) => this.topics.has(topic))) {
        await cluster.addMultipleTargetTopics(topics);
        if (cluster === this.cluster) for (const topic of topics) this.topics.add(topic);
      }
      await cluster.refreshMetadataIfNecessary();
      return await action(cluster);
    } catch (error) {
      if (cluster === this.cluster) void this.close();
      throw error;
    } finally {
      // kafkajs reconnects on demand, so work that outlived `close` may have opened sockets again.
      if (cluster !== this.cluster) cluster.disconnect().catch(() => undefined);
    }
  }

  async close(): Promise<void> {
    const { cluster } = this;
    this.cluster = undefined;
    this.topics.clear();
    await cluster?.disconnect().catch(() => undefined);
  }
}

/** Sorts work by the id of the broker that leads its partition. */
export function byLeader<Work extends { topic: string; partition: number }>(
  cluster: Cluster,
  work: Work[],
): Map<string, Work[]> {
  const shares = new Map<string, Work[]>();
  for (const item of work) {
    const leader = cluster.findTopicPartitionMetadata(item.topic).find((p) => p.partitionId === item.partition)?.leader;
    if (leader === undefined || leader < 0) throw new Error(`${item.topic}/${item.partition} has no leader`);
    shares.set(String(leader), [...(shares.get(String(leader)) ?? []), item]);
  }
  return shares;
}
