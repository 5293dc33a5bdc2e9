// This folder reaches into kafkajs, mostly through this file, which is why package.json pins its exact version.
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import type { Cluster, GroupMember, GroupMemberAssignment, GroupState, ISocketFactory, Kafka } from "kafkajs";
import { splitBatches } from "./fetched";
import type { Limits } from "./limits";
import { LastingError } from "./outage";

/** kafkajs's writer of the protocol's primitive types. */
export interface Encoder {
  writeInt8(value: number): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeInt64(value: number | string): Encoder;
  writeUVarInt(value: number): Encoder;
  writeString(value: string | null): Encoder;
  writeUVarIntString(value: string | null): Encoder;
  writeBytes(value: Buffer): Encoder;
}

export interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readUVarInt(): number;
  readString(): string;
  readUVarIntString(): string | null;
  readBytes(length?: number): Buffer | null;
  readArray<Item>(read: () => Item): Item[];
  readUVarIntArray<Item>(read: () => Item): Item[];
  forward(bytes: number): void;
}

export interface Api {
  apiName: string;
  apiKey: number;
  apiVersion: number;
}

interface Transactional {
  transactionalId: string | null;
  producerId: string;
  producerEpoch: number;
}

interface Member {
  groupId: string;
  memberId: string;
}

/** The calls of a kafkajs broker that concern coordinators, which its own types leave out or get wrong. */
export interface CoordinatorBroker {
  findGroupCoordinator(request: {
    groupId: string;
    coordinatorType: number;
  }): Promise<{ coordinator: { nodeId: number } }>;
  describeGroups(request: {
    groupIds: string[];
  }): Promise<{ groups: { members: { memberId: string; clientId: string }[] }[] }>;
  listGroups(): Promise<{ groups: { groupId: string }[] }>;
  joinGroup(
    request: Member & { sessionTimeout: number; rebalanceTimeout: number; groupProtocols: GroupState[] },
  ): Promise<{ generationId: number; memberId: string; leaderId: string; members: GroupMember[] }>;
  syncGroup(
    request: Member & { generationId: number; groupAssignment: GroupMemberAssignment[] },
  ): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: Member & { groupGenerationId: number }): Promise<unknown>;
  leaveGroup(request: Member): Promise<unknown>;
  offsetFetch(request: {
    groupId: string;
    topics: { topic: string; partitions: { partition: number }[] }[];
  }): Promise<{ responses: { partitions: CommittedOffset[] }[] }>;
  initProducerId(request: {
    transactionalId: string | null;
    transactionTimeout: number;
  }): Promise<Omit<Transactional, "transactionalId">>;
  addPartitionsToTxn(request: Transactional & { topics: { topic: string; partitions: number[] }[] }): Promise<unknown>;
  addOffsetsToTxn(request: Transactional & { groupId: string }): Promise<unknown>;
  endTxn(request: Transactional & { transactionResult: boolean }): Promise<unknown>;
}

export interface CommittedOffset {
  partition: number;
  /** -1 where nothing is committed. */
  offset: string;
  /** Of the record before that offset, or -1. */
  leaderEpoch?: number;
  metadata: string | null;
}

interface BrokerInternals {
  connectionPool: ConnectionPool;
  versions: Record<number, { maxVersion: number } | undefined>;
}

interface RequestQueue extends EventEmitter {
  pending: unknown[];
  scheduleCheckPendingRequests(): void;
}

interface Call {
  request: Api;
  response: object;
}

interface ConnectionPool {
  socketFactory: ISocketFactory;
  pool: { clientId: string; isConnected(): boolean }[];
  getConnection(index?: number): Promise<unknown>;
  send(call: Call): Promise<unknown>;
}

export const CLIENT_ID = "undertone";

export type Broker = Awaited<ReturnType<Cluster["findBroker"]>>;

const load = createRequire(__filename);
export const Encoder = load("kafkajs/src/protocol/encoder") as new (size?: number) => Encoder;
const Decoder = load("kafkajs/src/protocol/decoder") as new (bytes: Buffer) => Decoder;
const RequestQueue = load("kafkajs/src/network/requestQueue") as { prototype: RequestQueue };

export const { createErrorFromCode } = load("kafkajs/src/protocol/error") as {
  createErrorFromCode(code: number): Error & { type: string };
};

// kafkajs re-arms this timer every millisecond on an idle connection, which costs several percent of a core.
const { scheduleCheckPendingRequests } = RequestQueue.prototype;
RequestQueue.prototype.scheduleCheckPendingRequests = function (this: RequestQueue): void {
  if (this.pending.length > 0) scheduleCheckPendingRequests.call(this);
};

// Every request that a broken connection fails closes the broker's other one too, and waits for it with a listener.
RequestQueue.prototype.setMaxListeners(Infinity);

const openPlainSocket = (load("kafkajs/src/network/socketFactory") as () => ISocketFactory)();

/** By socket factory, which is how a connection pool is known to be ours. Other clients in the process are left alone. */
const LIMITS = new WeakMap<ISocketFactory, Limits>();

export function socketFactoryFor(limits: Limits): ISocketFactory {
  // In an outage kafkajs closes a dead socket again and again, adding a listener each time. They go with the socket.
  const factory: ISocketFactory = (options) => openPlainSocket(options).setMaxListeners(0);
  LIMITS.set(factory, limits);
  return factory;
}

/** The connections and metadata that kafkajs puts under a producer or a consumer, without either on top. */
export function createCluster(kafka: Kafka, metadataMaxAge: number): Cluster {
  const key = Object.getOwnPropertySymbols(kafka).find((symbol) => symbol.description?.endsWith(":createCluster"));
  const create = Reflect.get(kafka, key as symbol) as (options: object) => Cluster;
  return create({ metadataMaxAge, allowAutoTopicCreation: false });
}

export async function findBroker(cluster: Cluster, nodeId: string | number): Promise<CoordinatorBroker> {
  return (await cluster.findBroker({ nodeId: String(nodeId) })) as unknown as CoordinatorBroker;
}

/** One that is connected already, where there is one. */
export function anyBroker(cluster: Cluster): Promise<CoordinatorBroker> {
  return (
    cluster as unknown as { brokerPool: { findConnectedBroker(): Promise<CoordinatorBroker> } }
  ).brokerPool.findConnectedBroker();
}

export function supports(broker: Broker | CoordinatorBroker, { apiKey, apiVersion }: Api): boolean {
  return ((broker as unknown as BrokerInternals).versions[apiKey]?.maxVersion ?? -1) >= apiVersion;
}

/** Changes the client id in this broker's requests. kafkajs has one for all connections. */
export function setClientId(broker: Broker | CoordinatorBroker, clientId: string): void {
  for (const connection of (broker as unknown as BrokerInternals).connectionPool.pool) connection.clientId = clientId;
}

/** Sends a request that kafkajs does not have, on its connection. */
export function call<Answer>(
  broker: Broker | CoordinatorBroker,
  api: Api,
  body: Encoder,
  read: (decoder: Decoder) => Answer,
): Promise<Answer> {
  const request = { ...api, encode: () => Promise.resolve(body) };
  const response = {
    decode: (bytes: Buffer) => Promise.resolve(read(new Decoder(bytes))),
    parse: (answer: Answer) => Promise.resolve(answer),
  };
  return (broker as unknown as BrokerInternals).connectionPool.send({ request, response }) as Promise<Answer>;
}

const FETCH = { apiKey: 1, apiVersion: 11 };
const ConnectionPool = load("kafkajs/src/network/connectionPool") as { prototype: ConnectionPool };

const { send, getConnection } = ConnectionPool.prototype;

// A fetch gives `FetchedBatch`es where kafkajs would give messages, and throttling is told of.
ConnectionPool.prototype.send = async function (this: ConnectionPool, call: Call): Promise<unknown> {
  const limits = LIMITS.get(this.socketFactory);
  if (limits === undefined) return send.call(this, call);
  const { apiName, apiKey, apiVersion } = call.request;
  const isFetch = apiKey === FETCH.apiKey;
  if (isFetch && apiVersion !== FETCH.apiVersion) throw new LastingError("the broker is older than Kafka 2.4");
  const own = isFetch ? { ...call, response: { ...call.response, decode: decodeFetch } } : call;
  const answer = (await send.call(this, own)) as { clientSideThrottleTime?: number } | undefined;
  if (answer?.clientSideThrottleTime) limits.noteThrottle(apiName, answer.clientSideThrottleTime);
  return answer;
};

ConnectionPool.prototype.getConnection = async function (this: ConnectionPool, index = 0): Promise<unknown> {
  if (!this.pool[index].isConnected()) await LIMITS.get(this.socketFactory)?.untilConnectable();
  return getConnection.call(this, index);
};

// Fetch v11
//   response: throttle_ms:32, error_code:16, session_id:32, [topic, [partition:32, error_code:16, high_watermark:64,
//             last_stable_offset:64, log_start_offset:64, [producer_id:64, first_offset:64], read_replica:32, records]]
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
