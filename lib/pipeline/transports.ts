// This pipeline's topics and schemas, on each form of the transport.
import { setMaxListeners } from "node:events";
import { connectClient } from "../kafka/client";
import type { Logger } from "../process/log";
import type { ClusterSettings } from "../settings/cluster";
import { DELIVERY_SETTINGS, type DeliverySettings } from "../settings/service";
import { resolveSettings } from "../settings/setting";
import { openMemoryTransport } from "../stream/in-process/transport";
import { openKafkaTransport } from "../stream/kafka-transport";
import type { Transport } from "../stream/transport";
import { typeOfSchema } from "./codecs/avro";
import { SCHEMA_NAMES } from "./codecs/schema-files";
import { RemoteRegistry } from "./registry/registry";
import { HOPS, maxRecordBytes, TOPIC_NAMES, TOPICS, type Topic } from "./topology";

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
  return openKafkaTransport(client, { topics: TOPIC_NAMES, registry, delivery, closing });
}

/** The whole pipeline in this process, for a machine with only Node.js. */
export function createInProcessTransport(partitions = 2): Transport {
  const layouts = TOPIC_NAMES.map((topic) => {
    const { shape } = TOPICS[topic];
    const layout = { partitions: shape === "stream" ? partitions : 1, compacted: shape === "compacted" };
    return [topic, { ...layout, maxRecordBytes: maxRecordBytes(topic) }] as const;
  });
  return openMemoryTransport({
    topics: Object.fromEntries(layouts),
    // Posts wait for a stage that is yet to start. Predictions are the pipeline's end, and wait for nobody who is absent.
    awaited: HOPS.filter((hop) => hop.from !== "predictions"),
    registry: {
      idOf: async (topic: Topic) => SCHEMA_NAMES.indexOf(TOPICS[topic].schema) + 1,
      typeOf: async (id) =>
        typeof id === "number" && id - 1 in SCHEMA_NAMES ? typeOfSchema(SCHEMA_NAMES[id - 1]) : undefined,
    },
  });
}
