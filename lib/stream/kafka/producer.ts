import { setImmediate as nextTurn } from "node:timers/promises";
import type { Cluster } from "kafkajs";
import { RecordsTooLargeError, type OutgoingRecord } from "../transport";
import type { Client } from "./client";
import { createErrorFromCode, produce } from "./internals";
import { byLeader, Link } from "./link";
import { encodeRecordBatch, RECORD_OVERHEAD } from "./record-batch";

/** A consumer gets whole batches, so this also bounds how long it is busy with one. */
const BATCH_BYTES = 128 * 1024;

/** One call of `send`. */
interface Sending {
  unanswered: number;
  refused: OutgoingRecord[];
  settle(error?: unknown): void;
}

interface Batch {
  topic: string;
  partition: number;
  records: OutgoingRecord[];
  sending: Sending;
}

/**
 * Writes with acks=all. Each round sends the oldest waiting batch of every partition, one request per broker, so a
 * partition keeps its order across retries, and sends that overlap share their requests.
 */
export class Producer {
  private readonly link: Link;
  private readonly queues = new Map<string, Batch[]>();
  private flushing = false;

  constructor(
    private readonly client: Client,
    private readonly closed: AbortSignal,
  ) {
    this.link = new Link(client);
  }

  send(topic: string, records: OutgoingRecord[]): Promise<void> {
    if (records.length === 0) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const sending: Sending = {
        unanswered: records.length,
        refused: [],
        settle(error) {
          if (error !== undefined) reject(error);
          else if (sending.refused.length > 0) reject(new RecordsTooLargeError(topic, sending.refused));
          else resolve();
        },
      };
      for (const own of splitIntoBatches(records)) {
        const batch = { topic, partition: own[0].partition, records: own, sending };
        this.queueOf(batch).push(batch);
      }
      if (!this.flushing) void this.flush();
    });
  }

  close(): Promise<void> {
    return this.link.close();
  }

  private async flush(): Promise<void> {
    this.flushing = true;
    await nextTurn();
    const outage = this.client.outage("write to Kafka");
    try {
      while (this.heads().length > 0) await outage.outlast(() => this.sendRound(), this.closed);
    } catch (error) {
      for (const queue of this.queues.values()) for (const batch of queue.splice(0)) batch.sending.settle(error);
    }
    this.flushing = false;
  }

  private heads(): Batch[] {
    return [...this.queues.values()].flatMap((queue) => queue.slice(0, 1));
  }

  private sendRound(): Promise<void> {
    this.closed.throwIfAborted();
    const heads = this.heads();
    return this.link.use([...new Set(heads.map((batch) => batch.topic))], async (cluster) => {
      const requests = [...byLeader(cluster, heads)].map(([leader, own]) => this.sendToBroker(cluster, leader, own));
      for (const result of await Promise.allSettled(requests)) if (result.status === "rejected") throw result.reason;
    });
  }

  private async sendToBroker(cluster: Cluster, nodeId: string, batches: Batch[]): Promise<void> {
    const broker = await cluster.findBroker({ nodeId });
    const encoded = batches.map((batch) => ({ ...batch, bytes: encodeRecordBatch(batch.records, Date.now()) }));
    const errorCodes = await produce(broker, encoded);
    let failure: Error | undefined;
    batches.forEach((batch, index) => {
      const error = errorCodes[index] === 0 ? undefined : createErrorFromCode(errorCodes[index]);
      if (error === undefined) this.finish(batch);
      else if (error.type === "MESSAGE_TOO_LARGE" || error.type === "RECORD_LIST_TOO_LARGE") this.shrink(batch);
      else failure = Object.assign(error, { message: `${batch.topic}: ${error.message}` });
    });
    if (failure !== undefined) throw failure;
  }

  private finish(batch: Batch): void {
    this.queueOf(batch).shift();
    batch.sending.unanswered -= batch.records.length;
    if (batch.sending.unanswered === 0) batch.sending.settle();
  }

  /** A topic's limit applies to a whole batch, so halving finds the records that exceed it on their own. */
  private shrink(batch: Batch): void {
    const { records } = batch;
    if (records.length === 1) {
      batch.sending.refused.push(records[0]);
      return this.finish(batch);
    }
    const halves = [records.slice(0, records.length >> 1), records.slice(records.length >> 1)];
    this.queueOf(batch).splice(0, 1, ...halves.map((half) => ({ ...batch, records: half })));
  }

  private queueOf({ topic, partition }: Batch): Batch[] {
    const key = `${topic}/${partition}`;
    const queue = this.queues.get(key) ?? [];
    this.queues.set(key, queue);
    return queue;
  }
}

/** Each batch is for one partition. A partition's batches are in order. */
function splitIntoBatches(records: OutgoingRecord[]): OutgoingRecord[][] {
  const batches: OutgoingRecord[][] = [];
  const open: { records: OutgoingRecord[]; bytes: number }[] = [];
  for (const record of records) {
    const bytes = RECORD_OVERHEAD + (record.key?.length ?? 0) + (record.value?.length ?? 0);
    let batch = open[record.partition];
    if (batch === undefined || batch.bytes + bytes > BATCH_BYTES) {
      batch = open[record.partition] = { records: [], bytes: 0 };
      batches.push(batch.records);
    }
    batch.records.push(record);
    batch.bytes += bytes;
  }
  return batches;
}
