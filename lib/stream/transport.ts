import type { Type } from "avsc";
import type { Hop, Topic } from "./topology";

export interface OutgoingRecord {
  partition: number;
  key: string | Buffer | null;
  value: Buffer | null;
}

export interface IncomingRecord {
  offset: number;
  timestamp: number;
  key: Buffer | null;
  value: Buffer | null;
  /** Why its whole batch cannot be read. The value is then that batch, as the broker holds it. */
  fault?: string;
}

/** Consecutive records of one partition. */
export interface RecordBatch {
  partition: number;
  records: IncomingRecord[];
  /** Where reading goes on after this batch. */
  nextOffset: number;
  /** The partition's end when the batch was read. */
  endOffset: number;
}

/** Work that goes on in the background until it is stopped. */
export interface Subscription {
  /** Rejects if the work cannot go on. */
  failed: Promise<never>;
  /** Finishes what is in hand first. */
  stop(): Promise<void>;
}

export interface Delivery extends RecordBatch {
  /** True once the member is stopping or losing its partitions: the handler may then return early. */
  interrupted(): boolean;
}

export interface GroupHandler {
  /** Gives every partition to one member. The others stand by. */
  exclusive?: boolean;
  /** Called on each change of membership. Delivery then resumes from the committed offsets. */
  onAssigned?(partitions: number[]): void;
  /** One partition's batches arrive in order, one at a time. Throwing ends the membership. */
  onBatch(delivery: Delivery, commit: Commit): Promise<void>;
}

/** Declares every record of a partition before `nextOffset` finished. The rest are delivered again after a restart. */
export type Commit = (partition: number, nextOffset: number) => void;

export interface GroupMember extends Subscription {
  /** Whether it has joined its group and is reading. */
  ready(): boolean;
}

/** Reads a topic outside any group. */
export interface TopicReader {
  /** Reads on from each partition's position, or from its oldest record. Waits a moment when there is nothing new. */
  fetch(positions: ReadonlyMap<number, number>): Promise<RecordBatch[]>;
  close(): Promise<void>;
}

export interface OffsetRange {
  start: number;
  end: number;
}

export interface GroupStatus {
  members: number;
  /** Records not yet committed. */
  lag: number;
}

export interface SchemaRegistry {
  /** The id under which this release's schema for a topic is registered. */
  idOf(topic: Topic): Promise<number>;
  /** Undefined when the registry does not know the id. An outage is waited out, then thrown. */
  typeOf(id: number): Promise<Type | undefined>;
}

/** What the pipeline needs of Kafka. Topics and groups are named without their prefix. */
export interface Transport {
  readonly name: "kafka" | "in-process";
  readonly registry: SchemaRegistry;
  /** The count is remembered, and asked for again when it is below `expected`. */
  partitionCount(topic: Topic, expected?: number): Promise<number>;
  /** Resolves once every record is acknowledged. Each partition keeps their order. */
  send(topic: Topic, records: OutgoingRecord[]): Promise<void>;
  join(hop: Hop, handler: GroupHandler): GroupMember;
  openReader(topic: Topic): TopicReader;
  /** By partition. */
  offsets(topic: Topic): Promise<OffsetRange[]>;
  describeGroup(hop: Hop): Promise<GroupStatus>;
  close(): Promise<void>;
}

/** Thrown by `send` when a topic refused some records for their size. All the others were acknowledged. */
export class RecordsTooLargeError extends Error {
  constructor(
    topic: string,
    readonly records: OutgoingRecord[],
  ) {
    super(`${records.length} record(s) exceed the size limit of the topic ${topic} (max.message.bytes)`);
  }
}

export function sizeOf({ key, value }: Pick<OutgoingRecord, "key" | "value">): number {
  return (key === null ? 0 : Buffer.byteLength(key)) + (value?.length ?? 0);
}
