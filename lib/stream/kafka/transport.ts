import { setMaxListeners } from "node:events";
import type { Cluster } from "kafkajs";
import type { Logger } from "../../runtime/log";
import type { ClusterSettings } from "../../settings/cluster";
import { TOPIC_NAMES, type Topic } from "../topology";
import type { Transport } from "../transport";
import { connectClient, type Client } from "./client";
import { describeGroup } from "./group-status";
import { Link } from "./link";
import { joinGroup } from "./member";
import { Producer } from "./producer";
import { fetchOffsets, openReader } from "./reader";
import { RemoteRegistry } from "./registry";
import { withAdmin } from "./topics";

/** Connects to a cluster on which `undertone setup` has run. Fails within seconds, saying why, where it cannot. */
export async function connectKafka(settings: ClusterSettings, log: Logger): Promise<Transport> {
  const client = await connectClient(settings, log);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const registry = new RemoteRegistry(client, closing.signal);
  await registry.check();
  await requireTopics(client);

  const named = (name: string): string => settings.prefix + name;
  const producer = new Producer(client, closing.signal);
  const link = new Link(client);

  function inspect<T>(topic: Topic, action: (cluster: Cluster, name: string) => Promise<T>): Promise<T> {
    const attempt = (): Promise<T> => link.use([named(topic)], (cluster) => action(cluster, named(topic)));
    return client.outage(`look up ${named(topic)}`).outlast(attempt, closing.signal);
  }

  return {
    name: "kafka",
    registry,
    partitionCount: (topic, expected = 1) =>
      inspect(topic, async (cluster, name) => {
        if (cluster.findTopicPartitionMetadata(name).length < expected) await cluster.refreshMetadata();
        return cluster.findTopicPartitionMetadata(name).length;
      }),
    send: (topic, records) => producer.send(named(topic), records),
    join: (hop, handler) => joinGroup(client, named(hop.group), named(hop.from), handler),
    openReader: (topic) => openReader(client, named(topic)),
    offsets: (topic) => inspect(topic, fetchOffsets),
    // Not retried: it is asked often, and a stale answer is of no use.
    describeGroup: ({ group, from }) =>
      link.use([named(from)], (cluster) => describeGroup(cluster, named(group), named(from))),
    async close() {
      closing.abort(new Error("the connection to Kafka was closed"));
      await Promise.all([producer.close(), link.close()]);
    },
  };
}

async function requireTopics(client: Client): Promise<void> {
  const { prefix, brokers } = client.settings;
  const existing = await withAdmin(client, (admin) => admin.listTopics());
  const missing = TOPIC_NAMES.find((topic) => !existing.includes(prefix + topic));
  if (missing === undefined) return;
  throw new Error(`Kafka at ${brokers.join(",")} has no topic ${prefix}${missing}: run \`undertone setup\` first`);
}
