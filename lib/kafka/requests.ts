// The requests that kafkajs lacks, or encodes too slowly. Each layout is that of the Kafka protocol guide. In the
// newer, "flexible" ones, strings and [arrays] start with their length plus one as a varint, and each structure,
// the header included, ends in tagged fields.
import {
  call,
  createErrorFromCode,
  Encoder,
  supports,
  type CoordinatorBroker,
  type CommittedOffset,
  type Decoder,
} from "./internals";
import type { ProducerIdentity } from "./record-batch";

const PRODUCE = { apiName: "Produce", apiKey: 0, apiVersion: 7 };
const METADATA = { apiName: "Metadata", apiKey: 3, apiVersion: 10 };
const OFFSET_COMMIT = { apiName: "OffsetCommit", apiKey: 8, apiVersion: 6 };
const OFFSET_FOR_LEADER_EPOCH = { apiName: "OffsetForLeaderEpoch", apiKey: 23, apiVersion: 3 };
export const OFFSET_FETCH = { apiName: "OffsetFetch", apiKey: 9, apiVersion: 7 };
export const TXN_OFFSET_COMMIT = { apiName: "TxnOffsetCommit", apiKey: 28, apiVersion: 3 };

const ALL_REPLICAS = -1;
const PRODUCE_TIMEOUT_MS = 15_000;
const NO_TAGS = 0;
const NO_LEADER_EPOCH = -1;
const AS_CONSUMER = -1;
const UUID_BYTES = 16;
const REQUIRE_STABLE = 1;

/** A member of one generation of a group. */
export interface Generation {
  groupId: string;
  generationId: number;
  memberId: string;
}

// Produce v7
//   request:  transactional_id, acks:16, timeout_ms:32, [topic, [partition:32, records]]
//   response: [topic, [partition:32, error_code:16, base_offset:64, append_time:64, log_start_offset:64]], throttle_ms:32
/** Sends one encoded record batch per partition, with acks=all, and gives each partition's error code. */
export async function produce(
  broker: CoordinatorBroker,
  transactionalId: string | null,
  topic: string,
  batches: { partition: number; bytes: Buffer }[],
): Promise<Map<number, number>> {
  const body = new Encoder(batches.reduce((size, batch) => size + 8 + batch.bytes.length, 1024));
  body.writeString(transactionalId).writeInt16(ALL_REPLICAS).writeInt32(PRODUCE_TIMEOUT_MS);
  body.writeInt32(1).writeString(topic).writeInt32(batches.length);
  for (const { partition, bytes } of batches) body.writeInt32(partition).writeBytes(bytes);

  const { errorCodes } = await call(broker, PRODUCE, body, (decoder) => {
    const errorCodes = new Map<number, number>();
    decoder.readArray(() => {
      decoder.readString();
      decoder.readArray(() => {
        errorCodes.set(decoder.readInt32(), decoder.readInt16());
        decoder.forward(3 * 8);
      });
    });
    // Under this name, kafkajs pauses the connection for as long as a quota asks.
    return { errorCodes, clientSideThrottleTime: decoder.readInt32() };
  });
  return errorCodes;
}

// OffsetFetch v7, flexible
//   request:  group_id, [topic, [partition:32]], require_stable:8
//   response: throttle_ms:32, [topic, [partition:32, offset:64, leader_epoch:32, metadata, error_code:16]], error_code:16
/** Fails with UNSTABLE_OFFSET_COMMIT while an open transaction may still move one of the offsets. */
export async function fetchStableOffsets(
  broker: CoordinatorBroker,
  groupId: string,
  topic: string,
  partitions: number[],
): Promise<CommittedOffset[]> {
  const body = flexibleBody().writeUVarIntString(groupId);
  writeOneTopic(body, topic, partitions, (partition) => body.writeInt32(partition));
  body.writeInt8(REQUIRE_STABLE).writeUVarInt(NO_TAGS);

  const answer = await call(broker, OFFSET_FETCH, body, (decoder) => ({
    partitions: readPartitions(decoder, () => ({
      partition: decoder.readInt32(),
      offset: decoder.readInt64().toString(),
      leaderEpoch: decoder.readInt32(),
      metadata: decoder.readUVarIntString(),
      errorCode: decoder.readInt16(),
    })),
    errorCode: decoder.readInt16(),
  }));
  throwFirstError([answer, ...answer.partitions]);
  return answer.partitions;
}

// OffsetCommit v6
//   request:  group_id, generation:32, member_id, [topic, [partition:32, offset:64, leader_epoch:32, metadata]]
//   response: throttle_ms:32, [topic, [partition:32, error_code:16]]
export async function commitOffsets(
  broker: CoordinatorBroker,
  { groupId, generationId, memberId }: Generation,
  topic: string,
  offsets: CommittedOffset[],
): Promise<void> {
  const body = new Encoder().writeString(groupId).writeInt32(generationId).writeString(memberId);
  body.writeInt32(1).writeString(topic).writeInt32(offsets.length);
  for (const { partition, offset, leaderEpoch = NO_LEADER_EPOCH, metadata } of offsets) {
    body.writeInt32(partition).writeInt64(offset).writeInt32(leaderEpoch).writeString(metadata);
  }
  const partitions = await call(broker, OFFSET_COMMIT, body, (decoder) =>
    readOneTopic(decoder, () => ({ partition: decoder.readInt32(), errorCode: decoder.readInt16() })),
  );
  throwFirstError(partitions);
}

// TxnOffsetCommit v3, flexible
//   request:  transactional_id, group_id, producer_id:64, producer_epoch:16, generation:32, member_id, instance_id,
//             [topic, [partition:32, offset:64, leader_epoch:32, metadata]]
//   response: throttle_ms:32, [topic, [partition:32, error_code:16]]
/** The group refuses this from a member that it has dropped. Earlier versions do not say who commits. */
export async function commitOffsetsInTransaction(
  broker: CoordinatorBroker,
  producer: ProducerIdentity,
  { groupId, generationId, memberId }: Generation,
  topic: string,
  offsets: CommittedOffset[],
): Promise<void> {
  const body = flexibleBody().writeUVarIntString(producer.transactionalId).writeUVarIntString(groupId);
  body.writeInt64(producer.producerId).writeInt16(producer.producerEpoch);
  body.writeInt32(generationId).writeUVarIntString(memberId).writeUVarIntString(null);
  writeOneTopic(body, topic, offsets, ({ partition, offset, leaderEpoch = NO_LEADER_EPOCH, metadata }) => {
    body.writeInt32(partition).writeInt64(offset).writeInt32(leaderEpoch);
    body.writeUVarIntString(metadata).writeUVarInt(NO_TAGS);
  });
  body.writeUVarInt(NO_TAGS);

  const partitions = await call(broker, TXN_OFFSET_COMMIT, body, (decoder) =>
    readPartitions(decoder, () => ({ partition: decoder.readInt32(), errorCode: decoder.readInt16() })),
  );
  throwFirstError(partitions);
}

// Metadata v10, flexible
//   request:  [topic_id:128, name], auto_create:8, cluster_operations:8, topic_operations:8
//   response: throttle_ms:32, [node:32, host, port:32, rack], cluster_id, controller:32,
//             [error_code:16, name, topic_id:128, …], …
/** As Kafka's tools print it. Undefined before Kafka 2.8, where topics have no ids. */
export async function fetchTopicId(broker: CoordinatorBroker, topic: string): Promise<string | undefined> {
  if (!supports(broker, METADATA)) return undefined;
  const body = flexibleBody().writeUVarInt(1 + 1);
  body.writeInt64(0).writeInt64(0).writeUVarIntString(topic).writeUVarInt(NO_TAGS);
  body.writeInt8(0).writeInt8(0).writeInt8(0).writeUVarInt(NO_TAGS);

  const answer = await call(broker, METADATA, body, (decoder) => {
    skipTags(decoder);
    decoder.readInt32(); // throttle_ms
    decoder.readUVarIntArray(() => {
      decoder.readInt32(); // node
      decoder.readUVarIntString(); // host
      decoder.readInt32(); // port
      decoder.readUVarIntString(); // rack
      skipTags(decoder);
    });
    decoder.readUVarIntString(); // cluster_id
    decoder.readInt32(); // controller
    decoder.readUVarInt(); // the count of topics
    return { errorCode: decoder.readInt16(), name: decoder.readUVarIntString(), id: decoder.readBytes(UUID_BYTES) };
  });
  throwFirstError([answer]);
  return answer.id?.some((byte) => byte !== 0) ? answer.id.toString("base64url") : undefined;
}

// OffsetForLeaderEpoch v3
//   request:  replica_id:32, [topic, [partition:32, current_leader_epoch:32, leader_epoch:32]]
//   response: throttle_ms:32, [topic, [error_code:16, partition:32, leader_epoch:32, end_offset:64]]
/** Where the records of a leader's epoch end in the present leader's log. Undefined if it cannot tell. */
export async function fetchEpochEnd(
  leader: CoordinatorBroker,
  topic: string,
  partition: number,
  epoch: number,
): Promise<number | undefined> {
  if (!supports(leader, OFFSET_FOR_LEADER_EPOCH)) return undefined;
  const body = new Encoder().writeInt32(AS_CONSUMER).writeInt32(1).writeString(topic);
  body.writeInt32(1).writeInt32(partition).writeInt32(NO_LEADER_EPOCH).writeInt32(epoch);
  const [answer] = await call(leader, OFFSET_FOR_LEADER_EPOCH, body, (decoder) =>
    readOneTopic(decoder, () => ({
      errorCode: decoder.readInt16(),
      partition: decoder.readInt32(),
      epoch: decoder.readInt32(),
      end: Number(decoder.readInt64().toString()),
    })),
  );
  throwFirstError([answer]);
  return answer.end < 0 ? undefined : answer.end;
}

/** Reads a response that is not flexible, from its start. */
function readOneTopic<Item>(decoder: Decoder, read: () => Item): Item[] {
  decoder.readInt32(); // throttle_ms
  decoder.readInt32(); // the count of topics
  decoder.readString();
  return decoder.readArray(read);
}

/** kafkajs writes the older header, to which a flexible request adds its tags. */
function flexibleBody(): Encoder {
  return new Encoder().writeUVarInt(NO_TAGS);
}

function writeOneTopic<Item>(body: Encoder, topic: string, items: Item[], write: (item: Item) => void): void {
  body.writeUVarInt(1 + 1).writeUVarIntString(topic);
  body.writeUVarInt(items.length + 1);
  for (const item of items) write(item);
  body.writeUVarInt(NO_TAGS);
}

/** Reads a flexible response from its header's tags to the end of its topics. */
function readPartitions<Item>(decoder: Decoder, read: () => Item): Item[] {
  skipTags(decoder);
  decoder.readInt32(); // throttle_ms
  const items: Item[] = [];
  decoder.readUVarIntArray(() => {
    decoder.readUVarIntString(); // topic
    decoder.readUVarIntArray(() => {
      items.push(read());
      skipTags(decoder);
    });
    skipTags(decoder);
  });
  return items;
}

function skipTags(decoder: Decoder): void {
  for (let tags = decoder.readUVarInt(); tags > 0; tags--) {
    decoder.readUVarInt(); // the tag's number
    decoder.forward(decoder.readUVarInt());
  }
}

function throwFirstError(answers: { errorCode: number }[]): void {
  const failed = answers.find(({ errorCode }) => errorCode !== 0);
  if (failed !== undefined) throw createErrorFromCode(failed.errorCode);
}
