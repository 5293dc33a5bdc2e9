import type { Cluster } from "kafkajs";
import { withDeadline } from "../process/waiting";
import { signedIn, type Client } from "./client";
import { createCluster } from "./internals";

/** How soon added partitions are noticed. */
export const METADATA_MAX_AGE_MS = 15_000;
/** Longer than any request or rebalance. kafkajs does not time out a request on a connection that it is closing. */
const STUCK_AFTER_MS = 60_000;

interface Connections {
  cluster: Cluster;
  topics: Set<string>;
  inUse: Set<Promise<unknown>>;
  /** Users prepare in turn: kafkajs fails with "Broker not connected" when two connect at once. */
  prepared?: Promise<Cluster>;
}

/** Connections to the cluster. After any error they are replaced whole, because kafkajs keeps stale state in them. */
export class Link {
  private current: Connections | undefined;
  private closings = 0;

  constructor(private readonly client: Client) {}

  /** Runs `action` with current metadata for `topics`. */
  use<T>(topics: string[], action: (cluster: Cluster) => Promise<T>): Promise<T> {
    const { closings } = this;
    const isWanted = (): boolean => this.closings === closings;
    return signedIn(this.client, () => this.attempt(topics, action), isWanted);
  }

  close(): Promise<void> {
    this.closings++;
    return this.disconnect();
  }

  private async attempt<T>(topics: string[], action: (cluster: Cluster) => Promise<T>): Promise<T> {
    const connections = (this.current ??= {
      cluster: createCluster(this.client.kafka, METADATA_MAX_AGE_MS),
      topics: new Set(),
      inUse: new Set(),
    });
    const prepareOwn = (): Promise<Cluster> => prepare(connections, topics);
    connections.prepared = connections.prepared?.then(prepareOwn) ?? prepareOwn();
    const work = withDeadline(connections.prepared.then(action), STUCK_AFTER_MS, "Kafka did not answer");
    connections.inUse.add(work);
    try {
      return await work;
    } catch (error) {
      if (connections === this.current) void this.disconnect();
      throw error;
    } finally {
      connections.inUse.delete(work);
    }
  }

  /** Waits for work in hand, which would otherwise make kafkajs reconnect and leave a socket open. */
  private async disconnect(): Promise<void> {
    const connections = this.current;
    this.current = undefined;
    if (connections === undefined) return;
    await Promise.allSettled(connections.inUse);
    await connections.cluster.disconnect().catch(() => undefined);
  }
}

async function prepare({ cluster, topics }: Connections, wanted: string[]): Promise<Cluster> {
  if (!cluster.isConnected()) await cluster.connect();
  if (!wanted.every((topic) => topics.has(topic))) {
    await cluster.addMultipleTargetTopics(wanted);
    for (const topic of wanted) topics.add(topic);
  }
  await cluster.refreshMetadataIfNecessary();
  return cluster;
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
