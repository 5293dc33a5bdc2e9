// The only file that reaches into kafkajs, which is why package.json pins its exact version.
import { createRequire } from "node:module";
import type { Cluster, ISocketFactory, Kafka } from "kafkajs";
import { splitBatches } from "./fetched";
import { LastingError } from "./outage";

interface Encoder {
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeString(value: string | null): Encoder;
  writeBytes(value: Buffer): Encoder;
}

interface ProduceResponse {
  topics: { topicName: string; partitions: { partition: number; errorCode: number }[] }[];
}

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(): void;
}

interface ConsumerGroup {
  recoverFromFetch(error: unknown): Promise<void>;
}

interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readString(): string;
  readBytes(): Buffer | null;
  readArray<Item>(read: () => Item): Item[];
}

interface Call {
  request: { apiKey: number; apiVersion: number };
  response: object;
}

interface ConnectionPool {
  clientId: string;
  send(call: Call): Promise<unknown>;
}

export const CLIENT_ID = "undertone";

export type Broker = Awaited<ReturnType<Cluster["findBroker"]>>;

const load = createRequire(__filename);
const Encoder = load("kafkajs/src/protocol/encoder") as new (size: number) => Encoder;
const produceResponse = load("kafkajs/src/protocol/requests/produce/v7/response") as { decode: unknown };
const RequestQueue = load("kafkajs/src/network/requestQueue") as { prototype: RequestQueue };
const ConsumerGroup = load("kafkajs/src/consumer/consumerGroup") as { prototype: ConsumerGroup };
const REBALANCE_IN_PROGRESS = 27;

export const { createErrorFromCode } = load("kafkajs/src/protocol/error") as {
  createErrorFromCode(code: number): Error & { type: string };
};

// kafkajs re-arms this timer every millisecond on an idle connection, which costs several percent of a core.
const { scheduleCheckPendingRequests } = RequestQueue.prototype;
RequestQueue.prototype.scheduleCheckPendingRequests = function (this: RequestQueue): void {
  if (this.pending.length > 0) scheduleCheckPendingRequests.call(this);
};

// When a leader moves, kafkajs rejoins from within one broker's fetch while batches of the others are still in hand, and
// those then move the new generation past its committed offsets. Taken as a rebalance, every fetch stops first.
const { recoverFromFetch } = ConsumerGroup.prototype;
ConsumerGroup.prototype.recoverFromFetch = function (this: ConsumerGroup, error: unknown): Promise<void> {
  const joinAndSync = (): Promise<never> => Promise.reject(createErrorFromCode(REBALANCE_IN_PROGRESS));
  return recoverFromFetch.call(Object.create(this, { joinAndSync: { value: joinAndSync } }) as ConsumerGroup, error);
};

const openPlainSocket = (load("kafkajs/src/network/socketFactory") as () => ISocketFactory)();

/** In an outage kafkajs closes a dead socket again and again, adding a listener each time. They go with the socket. */
export const openSocket: ISocketFactory = (options) => openPlainSocket(options).setMaxListeners(0);

/** The connections and metadata that kafkajs puts under a producer or a consumer, without either on top. */
export function createCluster(kafka: Kafka, metadataMaxAge: number): Cluster {
  const key = Object.getOwnPropertySymbols(kafka).find((symbol) => symbol.description?.endsWith(":createCluster"));
  const create = Reflect.get(kafka, key as symbol) as (options: object) => Cluster;
  return create({ metadataMaxAge, allowAutoTopicCreation: false });
}

const ALL_REPLICAS = -1;
const PRODUCE_TIMEOUT_MS = 15_000;

/** Sends one encoded record batch per partition, with acks=all, and gives each partition's error code. */
export async function produce(
  broker: Broker,
  batches: { topic: string; partition: number; bytes: Buffer }[],
): Promise<number[]> {
  const topics = [...new Set(batches.map((batch) => batch.topic))];
  const body = new Encoder(batches.reduce((size, batch) => size + batch.bytes.length + 300, 0));
  body.writeString(null).writeInt16(ALL_REPLICAS).writeInt32(PRODUCE_TIMEOUT_MS).writeInt32(topics.length);
  for (const topic of topics) {
    const own = batches.filter((batch) => batch.topic === topic);
    body.writeString(topic).writeInt32(own.length);
    for (const { partition, bytes } of own) body.writeInt32(partition).writeBytes(bytes);
  }
  const { connectionPool } = broker as unknown as { connectionPool: ConnectionPool };
  const request = { apiKey: 0, apiVersion: 7, apiName: "Produce", encode: async () => body };
  const response = (await connectionPool.send({
    request,
    response: { decode: produceResponse.decode, parse: async (decoded: ProduceResponse) => decoded },
  })) as ProduceResponse;
  return batches.map(({ topic, partition }) => {
    const answers = response.topics.find(({ topicName }) => topicName === topic)?.partitions;
    const answer = answers?.find((candidate) => candidate.partition === partition);
    if (answer === undefined) throw new Error(`the broker did not answer for ${topic}/${partition}`);
    return answer.errorCode;
  });
}

const FETCH = { apiKey: 1, apiVersion: 11 };
const Decoder = load("kafkajs/src/protocol/decoder") as new (bytes: Buffer) => Decoder;
const ConnectionPool = load("kafkajs/src/network/connectionPool") as { prototype: ConnectionPool };

// Our own clients, and no others in this process, get `FetchedBatch`es where kafkajs would give messages.
const { send } = ConnectionPool.prototype;
ConnectionPool.prototype.send = async function (this: ConnectionPool, call: Call): Promise<unknown> {
  if (this.clientId !== CLIENT_ID || call.request.apiKey !== FETCH.apiKey) return send.call(this, call);
  if (call.request.apiVersion !== FETCH.apiVersion) throw new LastingError("the broker is older than Kafka 2.4");
  return send.call(this, { ...call, response: { ...call.response, decode: decodeFetch } });
};

async function decodeFetch(bytes: Buffer): Promise<object> {
  const decoder = new Decoder(bytes);
  const long = (): string => decoder.readInt64().toString();
  const partition = (): object => ({
    partition: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    highWatermark: long(),
    lastStableOffset: long(),
    lastStartOffset: long(),
    abortedTransactions: decoder.readArray(() => ({ producerId: long(), firstOffset: long() })),
    preferredReadReplica: decoder.readInt32(),
    messages: splitBatches(decoder.readBytes() ?? Buffer.alloc(0)),
  });
  return {
    clientSideThrottleTime: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    sessionId: decoder.readInt32(),
    responses: decoder.readArray(() => ({ topicName: decoder.readString(), partitions: decoder.readArray(partition) })),
  };
}
