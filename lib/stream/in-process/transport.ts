import { plainWriter, type GroupInput, type SchemaRegistry, type Send, type Transport } from "../transport";
import { MemoryGroup } from "./memory-group";
import { MemoryTopic, type MemoryLayout } from "./memory-topic";

export interface MemoryOptions {
  topics: Record<string, MemoryLayout>;
  /** Senders wait for these groups even while they have no members. */
  awaited: GroupInput[];
  registry: SchemaRegistry;
}

/** Topics as bounded queues in this process. */
export function openMemoryTransport(options: MemoryOptions): Transport {
  const topics = Object.fromEntries(
    Object.entries(options.topics).map(([name, layout]) => [name, new MemoryTopic(name, layout)]),
  );
  const closing = new AbortController();
  const send: Send = (topic, records) => topics[topic].send(records, closing.signal);
  const groups = new Map<string, MemoryGroup>();

  function groupOf({ group, from }: GroupInput, holdsWhenEmpty = false): MemoryGroup {
    const own = groups.get(group) ?? new MemoryGroup(topics[from], send, holdsWhenEmpty);
    groups.set(group, own);
    return own;
  }

  for (const input of options.awaited) groupOf(input, true);
  // Queues are only promises, which alone would let the process end.
  const keepAlive = setInterval(() => undefined, 3_600_000);

  return {
    name: "in-process",
    registry: options.registry,
    topicId: async (topic) => topics[topic].id,
    partitionCount: async (topic) => topics[topic].logs.length,
    send,
    openWriter: async () => plainWriter(send),
    join: (input, handler) => groupOf(input).join(handler),
    openReader: (topic) => topics[topic].openReader(),
    offsets: async (topic) => topics[topic].logs.map(({ start, end }) => ({ start, end })),
    describeGroup: async (input) => groupOf(input).status(),
    listGroups: async () => [...groups.keys()],
    async close() {
      clearInterval(keepAlive);
      closing.abort(new Error("the in-process transport is closed"));
      for (const topic of Object.values(topics)) topic.announce();
    },
  };
}
