import type { Cluster } from "kafkajs";
import type { Client } from "../kafka/client";
import { fetchOffsets } from "../kafka/fetch";
import { describeGroup, listGroups } from "../kafka/group-status";
import { anyBroker } from "../kafka/internals";
import { Link } from "../kafka/link";
import { joinGroup } from "../kafka/member";
import { Producer } from "../kafka/producer";
import { Reader } from "../kafka/reader";
import { fetchTopicId } from "../kafka/requests";
import { withAdmin } from "../kafka/topic-admin";
import { requireTransactions, Transactions } from "../kafka/transactions";
import { withDeadline } from "../process/waiting";
import type { DeliverySettings } from "../settings/service";
import {
  MissingTopicError,
  plainWriter,
  type GroupInput,
  type SchemaRegistry,
  type Send,
  type Transport,
} from "./transport";

const CLOSE_TIMEOUT_MS = 2000;

export interface KafkaOptions {
  /** Every topic that may be used. The cluster must have at least one. */
  topics: readonly string[];
  registry: SchemaRegistry;
  delivery: DeliverySettings;
  /** Aborted when the transport is closed, which ends every wait for an outage. */
  closing: AbortController;
}

export async function openKafkaTransport(client: Client, options: KafkaOptions): Promise<Transport> {
  const { topics, registry, delivery, closing } = options;
  const { prefix, brokers, sourceTopic } = client.settings;
  const existing = await withAdmin(client, (admin) => admin.listTopics());
  const missingTopics = topics.filter((topic) => !existing.includes(prefix + topic));
  const lacks = `Kafka at ${brokers.join(",")} has no topic`;

  /** The cluster's name for a topic that it must have. */
  function named(topic: string): string {
    if (!missingTopics.includes(topic)) return prefix + topic;
    throw new MissingTopicError(
      `${lacks} ${prefix}${topic}: run \`undertone setup\` first, or this user may not describe it`,
    );
  }

  const anyTopic = named(topics.find((topic) => !missingTopics.includes(topic)) ?? topics[0]);
  if (sourceTopic !== undefined && !existing.includes(sourceTopic)) {
    throw new Error(`${lacks} ${sourceTopic}, or this user may not describe it`);
  }
  if (delivery.exactlyOnce) await requireTransactions(client, delivery, anyTopic);

  const topicOf = (input: GroupInput): string => input.source ?? named(input.from);
  const producer = new Producer(client, closing.signal);
  const send: Send = async (topic, records) => producer.send(named(topic), records);
  const link = new Link(client);
  /** By topic: the most partitions that a caller has expected, and for which the brokers were asked. */
  const expectations = new Map<string, number>();

  async function inspect<T>(topic: string, action: (cluster: Cluster, name: string) => Promise<T>): Promise<T> {
    const attempt = (): Promise<T> => link.use([named(topic)], (cluster) => action(cluster, named(topic)));
    return client.outage(`look up ${named(topic)}`).outlast(attempt, closing.signal);
  }

  return {
    name: "kafka",
    registry,
    missingTopics,
    sourceTopic,
    health: client.health,
    topicId: (topic) => inspect(topic, async (cluster, name) => fetchTopicId(await anyBroker(cluster), name)),
    partitionCount: (topic, expected = 1) =>
      inspect(topic, async (cluster, name) => {
        if (expected > Math.max(cluster.findTopicPartitionMetadata(name).length, expectations.get(topic) ?? 0)) {
          await cluster.refreshMetadata();
          expectations.set(topic, expected);
        }
        return cluster.findTopicPartitionMetadata(name).length;
      }),
    send,
    async openWriter(name) {
      if (!delivery.exactlyOnce) return plainWriter(send);
      const transactions = await Transactions.open(client, delivery, [name], { topic: anyTopic });
      return {
        transact: (work) => client.limits.untilWritable().then(() => transactions.transact(work)),
        close: () => transactions.close(),
      };
    },
    join: (input, handler) => joinGroup({ client, delivery, send, name: input.group, topic: topicOf(input), handler }),
    openReader: (topic) => new Reader(client, named(topic)),
    offsets: (topic) => inspect(topic, fetchOffsets),
    // Not retried: it is asked often, and a stale answer is of no use.
    async describeGroup(input) {
      if (missingTopics.includes(input.from)) return { members: 0, lag: 0 };
      return link.use([topicOf(input)], (cluster) => describeGroup(cluster, prefix + input.group, topicOf(input)));
    },
    async listGroups() {
      const groups = await link.use([anyTopic], listGroups);
      return groups.flatMap((group) => (group.startsWith(prefix) ? [group.slice(prefix.length)] : []));
    },
    async close() {
      closing.abort(new Error("the connection to Kafka was closed"));
      // A request that nobody awaits may be held by a quota for long.
      await withDeadline(Promise.all([producer.close(), link.close()]), CLOSE_TIMEOUT_MS, "").catch(() => undefined);
    },
  };
}
