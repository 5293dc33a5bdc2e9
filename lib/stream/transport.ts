import type { Type } from "avsc";
import { RecordsTooLargeError } from "../kafka/types";
import type {
  ClientHealth,
  GroupHandler,
  GroupMember,
  GroupStatus,
  OffsetRange,
  OutgoingRecord,
  Send,
  TopicReader,
  Writer,
} from "../kafka/types";

export * from "../kafka/types";

/** A consumer group, and the topic that it reads. */
export interface GroupInput {
  group: string;
  from: string;
  /** The full name of a topic of the user's own, which is read in place of `from`. */
  source?: string;
}

export interface SchemaRegistry {
  /** The id under which this release's schema for a topic is registered. */
  idOf(topic: string): Promise<number>;
  /** A string is a Confluent GUID. Undefined when the registry does not know the id. An outage is waited out, then thrown. */
  typeOf(id: number | string): Promise<Type | undefined>;
}

/** What the pipeline needs of Kafka. Topics and groups are named without their prefix. */
export interface Transport {
  readonly name: "kafka" | "in-process";
  readonly registry: SchemaRegistry;
  /** Those that the cluster lacked at connection. Using one throws `MissingTopicError`, and its groups show no lag. */
  readonly missingTopics?: readonly string[];
  /** A topic of the user's own that the pipeline also reads. */
  readonly sourceTopic?: string;
  readonly health?: Readonly<ClientHealth>;
  /** It changes when a topic is deleted and made again, so save it beside any position. Undefined before Kafka 2.8. */
  topicId(topic: string): Promise<string | undefined>;
  /** The count is remembered, and asked for again when it is below `expected`. */
  partitionCount(topic: string, expected?: number): Promise<number>;
  send: Send;
  /** With transactions, opening a writer ends every earlier one of the same name. */
  openWriter(name: string): Promise<Writer>;
  join(input: GroupInput, handler: GroupHandler): GroupMember;
  openReader(topic: string): TopicReader;
  /** By partition. */
  offsets(topic: string): Promise<OffsetRange[]>;
  describeGroup(input: GroupInput): Promise<GroupStatus>;
  /** Those that exist and that this user may describe. */
  listGroups(): Promise<string[]>;
  close(): Promise<void>;
}

/** As on a pipeline that an earlier release set up. Whatever does not use the topic still works. */
export class MissingTopicError extends Error {}

/** For a part that is switched off where its topics are missing. */
export function hasTopics(
  { missingTopics = [] }: Pick<Transport, "missingTopics">,
  topics: readonly string[],
): boolean {
  return !topics.some((topic) => missingTopics.includes(topic));
}

/** Throws `MissingTopicError` now, and not at the first write. */
export async function requireTopics(transport: Transport, topics: readonly string[]): Promise<void> {
  for (const topic of topics) if (!hasTopics(transport, [topic])) await transport.partitionCount(topic);
}

/** Gives the records that were refused for their size. All the others are acknowledged. */
export async function sendOrRefuse(send: Send, topic: string, records: OutgoingRecord[]): Promise<OutgoingRecord[]> {
  try {
    await send(topic, records);
    return [];
  } catch (error) {
    if (error instanceof RecordsTooLargeError) return error.records;
    throw error;
  }
}

/** A writer without transactions. */
export function plainWriter(send: Send): Writer {
  return { transact: (work) => work({ send }), close: () => Promise.resolve() };
}

export function sizeOf({ key, value }: Pick<OutgoingRecord, "key" | "value">): number {
  return (key === null ? 0 : Buffer.byteLength(key)) + (value?.length ?? 0);
}
