import { createFailure } from "../process/failure";
import type { OffsetRange, RecordBatch, Subscription, Transport } from "./transport";

export interface FollowOptions {
  /** The oldest record, the next one to be committed, or an offset for each partition. */
  from: "start" | "end" | number[];
  /** For displays: jump to the newest records instead of falling ever further behind. */
  skipWhenBehind?: boolean;
}

const MAX_RECORDS_BEHIND = 100_000;

/** Reads a range of each partition, by default all that is committed now. */
export async function* readTopic(
  transport: Transport,
  topic: string,
  ranges?: OffsetRange[],
): AsyncGenerator<RecordBatch> {
  const wanted = ranges ?? (await transport.offsets(topic));
  const positions = new Map(wanted.flatMap(({ start, end }, partition) => (start < end ? [[partition, start]] : [])));
  const reader = transport.openReader(topic);
  try {
    while (positions.size > 0) {
      for (const batch of await reader.fetch(positions)) {
        if (batch.rewound) throw new Error(`the topic ${topic} was ${batch.rewound} while it was being read`);
        const { end } = wanted[batch.partition];
        if (batch.nextOffset >= end) positions.delete(batch.partition);
        else positions.set(batch.partition, batch.nextOffset);
        yield { ...batch, records: batch.records.filter((record) => record.offset < end) };
      }
    }
  } finally {
    await reader.close();
  }
}

/** Hands over a topic's records as they arrive, outside any group. Its starting point is fixed once this resolves. */
export async function followTopic(
  transport: Transport,
  topic: string,
  { from, skipWhenBehind }: FollowOptions,
  onBatch: (batch: RecordBatch) => void | Promise<void>,
): Promise<Subscription> {
  const starts = Array.isArray(from) ? from : (await transport.offsets(topic)).map((range) => range[from]);
  const positions = new Map(starts.entries());
  const reader = transport.openReader(topic);
  const { failed, fail } = createFailure();
  let stopped = false;

  async function follow(): Promise<void> {
    while (!stopped) {
      const partitions = await transport.partitionCount(topic);
      while (positions.size < partitions) positions.set(positions.size, 0);
      for (const batch of await reader.fetch(positions)) {
        const skip = skipWhenBehind && batch.endOffset - batch.nextOffset > MAX_RECORDS_BEHIND;
        positions.set(batch.partition, skip ? batch.endOffset : batch.nextOffset);
        if (!stopped) await onBatch(batch);
      }
    }
  }

  const following = follow().catch((error: unknown) => (stopped ? undefined : fail(error)));
  return {
    failed,
    async stop() {
      stopped = true;
      await reader.close();
      await following;
    },
  };
}
