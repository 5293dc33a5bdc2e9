import { plainWriter, type GroupInput, type SchemaRegistry, type Send, type Transport } from "../transport";
import { MemoryGroup } from "./memory-group";
import { MemoryTopic, type MemoryLayout } from "./memory-topic";

export { createInProcessTransport } from "../../pipeline/transports";

export interface MemoryOptions {
  topics: Record<string, MemoryLayout>;
  /** With `holdsWhenEmpty`, senders wait for a group even while it has no members. */
  groups: (GroupInput & { holdsWhenEmpty: boolean })[];
  registry: SchemaRegistry;
}

/** Topics as bounded queues in this process. */
export function openMemoryTransport(options: MemoryOptions): Transport {
  const topics = Object.fromEntries(
    Object.entries(options.topics).map(([name, layout]) => [name, new MemoryTopic(name, layout)]),
  );
  const closing = new AbortController();
  const send: Send = (topic, records) => topics[topic].send(records, closing.signal);
  const groups = Object.fromEntries(
    options.groups.map(({ group, from, holdsWhenEmpty }) => [
      group,
      new MemoryGroup(topics[from], send, holdsWhenEmpty),
    ]),
  );
  // Queues are only promises, which alone would let the process end.
  const keepAlive = setInterval(() => undefined, 3_600_000);

  return {
    name: "in-process",
    registry: options.registry,
    partitionCount: async (topic) => topics[topic].logs.length,
    send,
    openWriter: async () => plainWriter(send),
    join: ({ group }, handler) => groups[group].join(handler),
    openReader: (topic) => topics[topic].openReader(),
    offsets: async (topic) => topics[topic].logs.map(({ start, end }) => ({ start, end })),
    describeGroup: async ({ group }) => groups[group].status(),
    async close() {
      clearInterval(keepAlive);
      closing.abort(new Error("the in-process transport is closed"));
      for (const topic of Object.values(topics)) topic.announce();
    },
  };
}
