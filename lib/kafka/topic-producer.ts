import { setImmediate as nextTurn } from "node:timers/promises";
import type { Cluster } from "kafkajs";
import { messageOf } from "../errors";
import { RecordsTooLargeError, type OutgoingRecord } from "./types";
import type { Client } from "./client";
import { whenNotBusy } from "./coordinator";
import { anyBroker, createErrorFromCode, findBroker } from "./internals";
import { byLeader, Link } from "./link";
import { errorType, rethrowLost, TransactionLostError } from "./outage";
import { encodeRecordBatch, recordSize, type ProducerIdentity, type Sequence } from "./record-batch";
import { produce } from "./requests";

/** A consumer gets whole batches, so this also bounds how long it is busy with one. */
const BATCH_BYTES = 256 * 1024;
const SEQUENCE_LIMIT = 2 ** 31;
const TOO_LARGE = /MESSAGE_TOO_LARGE|RECORD_LIST_TOO_LARGE/;
/** The broker has forgotten this producer, and has not written the batch. */
const FORGOTTEN = /OUT_OF_ORDER_SEQUENCE_NUMBER|UNKNOWN_PRODUCER_ID/;

/** What a producer needs of the transactions that it writes in. */
export interface Transaction {
  identity: ProducerIdentity;
  /** Must precede a transaction's first write to each partition. */
  addPartitions(topic: string, partitions: number[]): Promise<void>;
}

/** One call of `send`. */
interface Sending {
  unanswered: number;
  refused: OutgoingRecord[];
  settle(error?: unknown): void;
}

interface Batch {
  records: OutgoingRecord[];
  /** One for each record. */
  sendings: Sending[];
  /** Bytes that may still join it. None may once it has been sent, because a retry must be the same batch. */
  room: number;
}

interface Queue {
  topic: string;
  partition: number;
  batches: Batch[];
  /** That of the oldest batch. It moves only when the batch is acknowledged, so a retry is recognised. */
  sequence?: Sequence;
}

/**
 * Writes one topic, with acks=all and idempotently. Each round sends the oldest waiting batch of every partition, one
 * request per broker, so a partition keeps its order across retries, and sends that wait share their batches.
 */
export class TopicProducer {
  private readonly link: Link;
  private readonly queues = new Map<number, Queue>();
  private flushing = false;
  /** Null where the cluster allows no idempotent writes. */
  private identity: ProducerIdentity | null | undefined;

  constructor(
    private readonly client: Client,
    private readonly topic: string,
    private readonly closed: AbortSignal,
    private readonly transaction?: Transaction,
  ) {
    this.link = new Link(client);
  }

  send(records: OutgoingRecord[]): Promise<void> {
    const { topic } = this;
    return new Promise((resolve, reject) => {
      const sending: Sending = {
        unanswered: records.length,
        refused: [],
        settle(error) {
          if (error !== undefined) reject(error instanceof Error ? error : new Error(messageOf(error)));
          else if (sending.refused.length > 0) reject(new RecordsTooLargeError(topic, sending.refused));
          else resolve();
        },
      };
      for (const record of records) this.enqueue(record, sending);
      if (!this.flushing) void this.flush();
    });
  }

  close(): Promise<void> {
    return this.link.close();
  }

  private enqueue(record: OutgoingRecord, sending: Sending): void {
    const { partition } = record;
    let queue = this.queues.get(partition);
    if (queue === undefined) this.queues.set(partition, (queue = { topic: this.topic, partition, batches: [] }));
    const size = recordSize(record);
    let batch = queue.batches.at(-1);
    if (batch === undefined || batch.room < size) {
      batch = { records: [], sendings: [], room: BATCH_BYTES };
      queue.batches.push(batch);
    }
    batch.records.push(record);
    batch.sendings.push(sending);
    batch.room -= size;
  }

  private async flush(): Promise<void> {
    this.flushing = true;
    await nextTurn();
    const outage = this.client.outage(`write to ${this.topic}`);
    try {
      while (this.waiting().length > 0) await outage.outlast(() => this.sendRound(), this.closed);
    } catch (error) {
      for (const queue of this.waiting()) {
        for (const sending of new Set(queue.batches.splice(0).flatMap((batch) => batch.sendings)))
          sending.settle(error);
        // The batch may have been written, and the next one must not be taken for its repeat.
        this.startAfresh(queue);
      }
    }
    this.flushing = false;
  }

  private waiting(): Queue[] {
    return [...this.queues.values()].filter((queue) => queue.batches.length > 0);
  }

  private async sendRound(): Promise<void> {
    this.closed.throwIfAborted();
    const queues = this.waiting();
    const partitions = queues.map(({ partition }) => partition);
    await this.transaction?.addPartitions(this.topic, partitions);
    await this.link.use([this.topic], async (cluster) => {
      if (Math.max(...partitions) >= cluster.findTopicPartitionMetadata(this.topic).length)
        await cluster.refreshMetadata();
      if (this.identity === undefined) this.identity = this.transaction?.identity ?? (await this.identify(cluster));
      const producer = this.identity;
      if (producer !== null) for (const queue of queues) queue.sequence ??= { producer, first: 0 };
      const requests = [...byLeader(cluster, queues)].map(([leader, own]) => this.sendToBroker(cluster, leader, own));
      for (const result of await Promise.allSettled(requests)) if (result.status === "rejected") throw result.reason;
    });
  }

  private async identify(cluster: Cluster): Promise<ProducerIdentity | null> {
    const broker = await anyBroker(cluster);
    try {
      const request = { transactionalId: null, transactionTimeout: -1 };
      const { producerId, producerEpoch } = await whenNotBusy(() => broker.initProducerId(request));
      return { transactionalId: null, producerId, producerEpoch };
    } catch (error) {
      if (errorType(error) !== "CLUSTER_AUTHORIZATION_FAILED") throw error;
      this.client.log.warn({ topic: this.topic }, "without the IdempotentWrite right, a retry may repeat records");
      return null;
    }
  }

  private async sendToBroker(cluster: Cluster, nodeId: string, queues: Queue[]): Promise<void> {
    const broker = await findBroker(cluster, nodeId);
    for (const { batches } of queues) batches[0].room = 0;
    const batches = queues.map(({ partition, batches: [{ records }], sequence }) => ({
      partition,
      bytes: encodeRecordBatch(records, Date.now(), sequence),
    }));
    const errorCodes = await produce(broker, this.transaction?.identity.transactionalId ?? null, this.topic, batches);
    const errors = queues.flatMap((queue) => this.takeAnswer(queue, errorCodes.get(queue.partition)) ?? []);
    if (errors.length === 0) return;
    if (this.transaction !== undefined) rethrowLost(errors[0]);
    throw errors[0];
  }

  /** Gives the error, if the answer is one that the batch has to wait out. */
  private takeAnswer(queue: Queue, errorCode: number | undefined): Error | undefined {
    if (errorCode === undefined) return new Error(`the broker did not answer for partition ${queue.partition}`);
    const error = errorCode === 0 ? undefined : createErrorFromCode(errorCode);
    if (error === undefined || error.type === "DUPLICATE_SEQUENCE_NUMBER") this.acknowledge(queue);
    else if (TOO_LARGE.test(error.type)) this.shrink(queue);
    else if (!FORGOTTEN.test(error.type)) return error;
    else if (this.transaction !== undefined) return new TransactionLostError(error.message);
    else this.startAfresh(queue);
    return undefined;
  }

  private acknowledge(queue: Queue): void {
    const { sequence, batches } = queue;
    if (sequence !== undefined) sequence.first = (sequence.first + batches[0].records.length) % SEQUENCE_LIMIT;
    this.finish(queue);
  }

  private finish({ batches }: Queue): void {
    const [{ sendings }] = batches.splice(0, 1);
    for (const sending of sendings) if (--sending.unanswered === 0) sending.settle();
  }

  /** A topic's limit applies to a whole batch, so halving finds the records that exceed it on their own. */
  private shrink(queue: Queue): void {
    const [{ records, sendings }] = queue.batches;
    if (records.length === 1) {
      sendings[0].refused.push(records[0]);
      return this.finish(queue);
    }
    const part = (start: number, end?: number): Batch => ({
      records: records.slice(start, end),
      sendings: sendings.slice(start, end),
      room: 0,
    });
    const middle = records.length >> 1;
    queue.batches.splice(0, 1, part(0, middle), part(middle));
  }

  /** The partition's next batch goes under a new producer id. */
  private startAfresh(queue: Queue): void {
    if (this.identity === queue.sequence?.producer) this.identity = undefined;
    queue.sequence = undefined;
  }
}
