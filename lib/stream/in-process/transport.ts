import { typeOfSchema } from "../../pipeline/codecs/avro";
import { SCHEMA_NAMES } from "../../pipeline/codecs/schema-files";
import { HOPS, maxRecordBytes, TOPIC_NAMES, TOPICS, type Topic } from "../../pipeline/topology";
import { plainWriter, type SchemaRegistry, type Send, type Transport } from "../transport";
import { MemoryGroup } from "./memory-group";
import { MemoryTopic } from "./memory-topic";

const registry: SchemaRegistry = {
  idOf: async (topic) => SCHEMA_NAMES.indexOf(TOPICS[topic].schema) + 1,
  typeOf: async (id) =>
    typeof id === "number" && id - 1 in SCHEMA_NAMES ? typeOfSchema(SCHEMA_NAMES[id - 1]) : undefined,
};

/** The whole pipeline's topics as bounded queues in this process, for a machine with only Node.js. */
export function createInProcessTransport(partitions = 2): Transport {
  const topics = Object.fromEntries(
    TOPIC_NAMES.map((name) => {
      const count = TOPICS[name].shape === "stream" ? partitions : 1;
      return [name, new MemoryTopic(name, count, maxRecordBytes(name))];
    }),
  ) as Record<Topic, MemoryTopic>;
  const closing = new AbortController();
  const send: Send = (topic, records) => topics[topic].send(records, closing.signal);
  // Posts wait for a stage that is yet to start. Predictions are the pipeline's end, and wait for nobody who is absent.
  const groups = Object.fromEntries(
    HOPS.map((hop) => [hop.group, new MemoryGroup(topics[hop.from], send, hop.from !== "predictions")]),
  );
  // Queues are only promises, which alone would let the process end.
  const keepAlive = setInterval(() => undefined, 3_600_000);

  return {
    name: "in-process",
    registry,
    partitionCount: async (topic) => topics[topic].logs.length,
    send,
    openWriter: async () => plainWriter(send),
    join: (hop, handler) => groups[hop.group].join(handler),
    openReader: (topic) => topics[topic].openReader(),
    offsets: async (topic) => topics[topic].logs.map(({ start, end }) => ({ start, end })),
    describeGroup: async (hop) => groups[hop.group].status(),
    async close() {
      clearInterval(keepAlive);
      closing.abort(new Error("the in-process transport is closed"));
      for (const topic of Object.values(topics)) topic.announce();
    },
  };
}
