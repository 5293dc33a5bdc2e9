import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { RecordsTooLargeError, sizeOf, type OutgoingRecord, type TopicReader } from "../transport";
import { MemoryLog } from "./memory-log";

/** Per partition: a sender waits while a reader is this far behind. */
const QUEUE_BYTES = 2 * 1024 * 1024;
/** Per partition: how much stays readable after every reader has passed it. */
const RETAINED_BYTES = 4 * 1024 * 1024;

export type Positions = ReadonlyMap<number, number>;

export interface MemoryLayout {
  partitions: number;
  compacted: boolean;
  maxRecordBytes: number;
}

/** A bounded queue per partition. Nothing that a reader has yet to see is dropped: senders wait instead. */
export class MemoryTopic {
  readonly id = randomUUID();
  readonly logs: MemoryLog[];
  readonly readers = new Set<Positions>();
  private waiting: (() => void)[] = [];

  constructor(
    private readonly name: string,
    private readonly layout: MemoryLayout,
  ) {
    this.logs = Array.from({ length: layout.partitions }, (_, partition) => new MemoryLog(partition));
  }

  async send(records: OutgoingRecord[], closed: AbortSignal): Promise<void> {
    const { compacted, maxRecordBytes } = this.layout;
    const written = [...new Set(records.map((record) => record.partition))];
    while (!compacted && written.some((partition) => this.isFull(partition))) {
      closed.throwIfAborted();
      await this.changed();
    }
    const timestamp = Date.now();
    const refused: OutgoingRecord[] = [];
    for (const record of records) {
      if (sizeOf(record) > maxRecordBytes) refused.push(record);
      else this.logs[record.partition].append(record, timestamp);
    }
    for (const partition of written) {
      if (compacted) this.logs[partition].compact();
      else this.logs[partition].trim(this.slowestPosition(partition), RETAINED_BYTES);
    }
    this.announce();
    // As a network would, so that a busy sender cannot starve timers and sockets.
    await nextTurn();
    if (refused.length > 0) throw new RecordsTooLargeError(this.name, refused);
  }

  openReader(): TopicReader {
    const held = new Map<number, number>();
    this.readers.add(held);
    return {
      fetch: async (positions) => {
        held.clear();
        for (const [partition, position] of positions) held.set(partition, position);
        this.announce();
        await nextTurn();
        while (this.readers.has(held)) {
          const batches = [...held].flatMap(([partition, position]) => this.logs[partition].read(position) ?? []);
          if (batches.length > 0) return batches;
          await this.changed();
        }
        return [];
      },
      close: async () => {
        this.readers.delete(held);
        this.announce();
      },
    };
  }

  /** Resolves when records arrive or a reader moves. */
  changed(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  announce(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private isFull(partition: number): boolean {
    return this.logs[partition].bytesAfter(this.slowestPosition(partition)) > QUEUE_BYTES;
  }

  private slowestPosition(partition: number): number {
    return Math.min(...[...this.readers].map((positions) => positions.get(partition) ?? Infinity));
  }
}
