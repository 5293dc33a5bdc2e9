import { setMaxListeners } from "node:events";
import type { Cluster } from "kafkajs";
import type { Logger } from "../process/log";
import type { ClusterSettings } from "../settings/cluster";
import { DELIVERY_SETTINGS, type DeliverySettings } from "../settings/service";
import { resolveSettings } from "../settings/setting";
import { TOPIC_NAMES, TRENDS_TOPICS, type Hop, type Topic } from "../pipeline/topology";
import { plainWriter, type Send, type Transport } from "./transport";
import { connectClient, type Client } from "../kafka/client";
import { describeGroup } from "../kafka/group-status";
import { Link } from "../kafka/link";
import { joinGroup } from "../kafka/member";
import { Producer } from "../kafka/producer";
import { fetchOffsets, openReader } from "../kafka/reader";
import { RemoteRegistry } from "../pipeline/registry/registry";
import { withAdmin } from "../pipeline/setup/topics";
import { requireTransactions, Transactions } from "../kafka/transactions";

/** Connects to a cluster on which `undertone setup` has run. Fails within seconds, saying why, where it cannot. */
export async function connectKafka(
  settings: ClusterSettings & Partial<DeliverySettings>,
  log: Logger,
): Promise<Transport> {
  // The mode is the caller's choice alone, so that a command that only reads needs no right to transactions.
  const delivery = { ...resolveSettings(DELIVERY_SETTINGS), exactlyOnce: settings.exactlyOnce };
  const client = await connectClient(settings, log);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const registry = new RemoteRegistry(client, closing.signal);
  await registry.check();
  const missingTopics = await requireTopics(client);
  if (delivery.exactlyOnce) await requireTransactions(client, delivery);

  const named = (name: string): string => settings.prefix + name;
  const inputOf = (hop: Hop): string => hop.source ?? named(hop.from);
  const producer = new Producer(client, closing.signal);
  const send: Send = (topic, records) => producer.send(named(topic), records);
  const link = new Link(client);
  /** By topic: the most partitions that a caller has expected, and for which the brokers were asked. */
  const expectations = new Map<Topic, number>();

  function inspect<T>(topic: Topic, action: (cluster: Cluster, name: string) => Promise<T>): Promise<T> {
    const attempt = (): Promise<T> => link.use([named(topic)], (cluster) => action(cluster, named(topic)));
    return client.outage(`look up ${named(topic)}`).outlast(attempt, closing.signal);
  }

  return {
    name: "kafka",
    registry,
    missingTopics,
    sourceTopic: settings.sourceTopic,
    partitionCount: (topic, expected = 1) =>
      inspect(topic, async (cluster, name) => {
        if (expected > Math.max(cluster.findTopicPartitionMetadata(name).length, expectations.get(topic) ?? 0)) {
          await cluster.refreshMetadata();
          expectations.set(topic, expected);
        }
        return cluster.findTopicPartitionMetadata(name).length;
      }),
    send,
    openWriter: async (name) =>
      delivery.exactlyOnce ? Transactions.open(client, delivery, [name]) : plainWriter(send),
    join: (hop, handler) => joinGroup({ client, delivery, send, hop, topic: inputOf(hop), handler }),
    openReader: (topic) => openReader(client, named(topic)),
    offsets: async (topic) => (missingTopics.includes(topic) ? [] : inspect(topic, fetchOffsets)),
    // Not retried: it is asked often, and a stale answer is of no use.
    async describeGroup(hop) {
      if (missingTopics.includes(hop.from)) return { members: 0, lag: 0 };
      return link.use([inputOf(hop)], (cluster) => describeGroup(cluster, named(hop.group), inputOf(hop)));
    },
    async close() {
      closing.abort(new Error("the connection to Kafka was closed"));
      await Promise.all([producer.close(), link.close()]);
    },
  };
}

/** Gives the missing topics that the pipeline can run without. */
async function requireTopics(client: Client): Promise<Topic[]> {
  const { prefix, brokers, sourceTopic } = client.settings;
  const existing = await withAdmin(client, (admin) => admin.listTopics());
  const lacks = `Kafka at ${brokers.join(",")} has no topic`;
  const absent = TOPIC_NAMES.filter((topic) => !existing.includes(prefix + topic));
  const missing = absent.find((topic) => !TRENDS_TOPICS.includes(topic));
  if (missing !== undefined) {
    throw new Error(`${lacks} ${prefix}${missing}: run \`undertone setup\` first, or this user may not describe it`);
  }
  if (sourceTopic !== undefined && !existing.includes(sourceTopic)) {
    throw new Error(`${lacks} ${sourceTopic}, or this user may not describe it`);
  }
  return absent;
}
