import { isDeepStrictEqual } from "node:util";
import { retry } from "../net/back-off";
import { sleep } from "../process/waiting";
import { BadRecordError, unreadable, type Rejection } from "./rejection";
import { SinkRefusedError, type Progress, type SinkWiring } from "./sink";
import {
  sizeOf,
  type Assignment,
  type AssignmentHandler,
  type IncomingRecord,
  type Position,
  type RecordBatch,
  type Work,
} from "./transport";

type Offsets = Progress["offsets"];

interface Setup<Item> extends SinkWiring<Item> {
  from: string;
  fail(error: unknown): void;
  rejoin(): void;
}

/** Where an item came from, for its dead letter. */
interface Origin {
  partition: number;
  record: IncomingRecord;
}

interface Batch<Item> {
  items: Item[];
  /** One for each item, or none if the sink takes every item. */
  origins: Origin[];
}

/** The sink is not where this member left it, as after a restore from a backup. */
class SinkMovedError extends Error {}

/** The work on one assignment. It gathers the next batch while the last is being written. */
export class SinkWriter<Item> {
  private batch: Batch<Item> = { items: [], origins: [] };
  private bytes = 0;
  private rejections = new Map<number, Rejection[]>();
  private read: Offsets = {};
  private written: Offsets = {};
  /** The ends that reading has yet to reach, by partition, until `onCaughtUp` has been called. */
  private ends: Map<number, number> | undefined;
  private writing: Promise<void> | undefined;
  private isConnected = false;
  /** Once a write is given up, no later one may follow it. */
  private hasEnded = false;
  private readonly topicId: string;

  constructor(
    private readonly setup: Setup<Item>,
    private readonly assignment: Assignment,
  ) {
    this.topicId = assignment.topicId ?? setup.topicName ?? setup.from;
  }

  async start(): Promise<AssignmentHandler> {
    const { committed, signal } = this.assignment;
    const idle = { onBatch: () => Promise.resolve() };
    if (committed.size === 0) {
      this.setup.onStandby?.(signal);
      return idle;
    }
    const startAt = await this.findStart().catch((error: unknown) => this.end(error));
    if (startAt === undefined) return this.setup.sink.close().then(() => idle);
    const timer = this.flushUntilRevoked();
    return {
      startAt,
      onBatch: (batch) => this.gather(batch),
      onRevoked: async () => {
        await timer;
        await this.flush();
        await this.writing;
        await this.setup.sink.close();
      },
    };
  }

  /** Gives the partitions in which the sink's own offsets differ from the group's. */
  private async findStart(): Promise<Map<number, Position>> {
    const { transport, from, onCaughtUp } = this.setup;
    const saved = await this.retrying(() => this.connect());
    const ranges = await transport.offsets(from);
    const startAt = new Map<number, Position>();
    const ends = new Map<number, number>();
    for (const [partition, { offset: committed }] of this.assignment.committed) {
      const { start = 0, end = 0, highWatermark = end } = ranges.at(partition) ?? {};
      const offset = saved === undefined ? committed : (saved[partition] ?? start);
      this.read[partition] = offset;
      if (offset !== committed) startAt.set(partition, { offset });
      // An offset past the log's end is first rewound by the reader.
      if (offset < end || offset > highWatermark) ends.set(partition, end);
    }
    this.written = { ...(saved ?? this.read) };
    if (startAt.size > 0) await this.commit(this.read);
    if (onCaughtUp !== undefined) this.ends = ends;
    return startAt;
  }

  private async gather({ partition, records, nextOffset, expired }: RecordBatch): Promise<void> {
    const { decoder, meter, log } = this.setup;
    if (expired) {
      meter?.expired(expired);
      log.warn({ partition, records: expired }, "retention removed records before they were written");
    }
    await decoder.prepare(records);
    for (const record of records) {
      while (this.isFull() && !this.hasEnded) await this.flush(() => this.isFull());
      if (this.hasEnded || this.assignment.signal.aborted) return;
      this.add(record, partition);
    }
    this.read[partition] = nextOffset;
    if (nextOffset >= (this.ends?.get(partition) ?? Infinity)) this.ends?.delete(partition);
    const isDue = (): boolean => this.isFull() || this.ends?.size === 0;
    if (isDue()) await this.flush(isDue);
  }

  private add(record: IncomingRecord, partition: number): void {
    try {
      for (const { item } of this.setup.decoder.unpack(record, partition).envelopes) {
        this.batch.items.push(item);
        if (!this.setup.sink.takesEveryItem) this.batch.origins.push({ partition, record });
      }
    } catch (error) {
      const rejections = this.rejections.get(partition) ?? [];
      rejections.push(unreadable(record, error));
      this.rejections.set(partition, rejections);
    }
    this.bytes += sizeOf(record);
    this.read[partition] = record.offset + 1;
  }

  private isFull(): boolean {
    return this.batch.items.length >= this.setup.batch.items || this.bytes >= this.setup.batch.bytes;
  }

  private async flushUntilRevoked(): Promise<void> {
    const { signal } = this.assignment;
    while (!signal.aborted) {
      await this.flush();
      await sleep(this.setup.batch.intervalMs, signal);
    }
  }

  /** Waits for the last write, and starts the next if it is still due. */
  private async flush(isDue = (): boolean => true): Promise<void> {
    while (this.writing !== undefined) await this.writing;
    if (this.hasEnded || !isDue()) return;
    const { batch, rejections } = this;
    [this.batch, this.rejections, this.bytes] = [{ items: [], origins: [] }, new Map<number, Rejection[]>(), 0];
    const isLast = this.ends?.size === 0;
    if (isLast) this.ends = undefined;
    this.writing = this.settle(batch, rejections, { ...this.read })
      .then(() => (isLast ? this.setup.onCaughtUp?.() : undefined))
      .catch((error: unknown) => this.end(error))
      .finally(() => (this.writing = undefined));
  }

  private async settle(batch: Batch<Item>, rejections: Map<number, Rejection[]>, offsets: Offsets): Promise<void> {
    if (isDeepStrictEqual(offsets, this.written) && batch.items.length === 0) return;
    const startedAt = performance.now();
    // Dead letters come first, because a sink that has stored its offsets never reads their records again.
    for (const [partition, own] of rejections) await this.reject(partition, own);
    await this.deliver(batch, offsets);
    await this.commit(offsets);
    this.setup.meter?.batchTook((performance.now() - startedAt) / 1000);
  }

  /** Halves a batch that the sink refuses, until the items at fault stand alone. */
  private async deliver({ items, origins }: Batch<Item>, offsets: Offsets): Promise<void> {
    try {
      await this.retrying(() => this.write(items, offsets));
      this.written = offsets;
      this.setup.meter?.ok(items.length);
      this.setup.onWritten?.(items.length);
    } catch (error) {
      if (!(error instanceof BadRecordError) || origins.length === 0) throw error;
      const half = Math.floor(items.length / 2);
      if (half === 0) {
        const [{ partition, record }] = origins;
        await this.reject(partition, [{ ...unreadable(record, error), id: this.setup.decoder.idOf(items[0]) }]);
        return this.deliver({ items: [], origins: [] }, offsets);
      }
      const first = { items: items.slice(0, half), origins: origins.slice(0, half) };
      const afterFirst = Object.fromEntries(
        first.origins.map(({ partition, record }) => [partition, record.offset + 1]),
      );
      await this.deliver(first, { ...this.written, ...afterFirst });
      await this.deliver({ items: items.slice(half), origins: origins.slice(half) }, offsets);
    }
  }

  private async write(items: Item[], offsets: Offsets): Promise<void> {
    if (!this.isConnected) {
      const saved = (await this.connect()) ?? this.written;
      // The last attempt took effect, and only its answer was lost.
      if (isDeepStrictEqual(saved, offsets)) return;
      if (!isDeepStrictEqual(saved, this.written)) throw new SinkMovedError();
    }
    await this.setup.sink.write(items, { topicId: this.topicId, offsets }, this.assignment.signal);
  }

  private async connect(): Promise<Offsets | undefined> {
    const saved = await this.setup.sink.connect(this.topicId);
    this.isConnected = true;
    return saved;
  }

  private retrying<T>(action: () => Promise<T>): Promise<T> {
    const { sink, waitAfter } = this.setup;
    const attempt = (): Promise<T> =>
      action().catch(async (error: unknown) => {
        if (error instanceof BadRecordError) throw error;
        this.isConnected = false;
        await sink.close();
        throw error;
      });
    return retry(attempt, {
      signal: this.assignment.signal,
      waitAfter(error, failures) {
        if ([BadRecordError, SinkRefusedError, SinkMovedError].some((kind) => error instanceof kind)) throw error;
        return waitAfter(error, failures);
      },
    });
  }

  private async reject(partition: number, rejections: Rejection[]): Promise<void> {
    await this.transact(({ send }) => this.setup.writeDeadLetters(send, partition, rejections));
    for (const { reason } of rejections) this.setup.meter?.deadLetter(reason);
  }

  private commit(offsets: Offsets): Promise<void> {
    return this.transact(async ({ commit }) => {
      for (const partition of this.assignment.committed.keys()) commit(partition, { offset: offsets[partition] });
    });
  }

  private async transact(work: Work): Promise<void> {
    if (!(await this.assignment.transact(work))) throw this.assignment.signal.reason;
  }

  private end(error: unknown): undefined {
    this.hasEnded = true;
    if (error instanceof SinkMovedError) {
      this.setup.log.warn("the destination has changed, so writing goes on from the offsets that it holds now");
      this.setup.rejoin();
    } else if (error !== this.assignment.signal.reason) this.setup.fail(error);
  }
}
