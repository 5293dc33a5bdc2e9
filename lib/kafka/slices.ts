import type { RecordBatch } from "./types";

/** A unit of work of this size is written in one request to each broker, so no quota pauses it halfway. */
const FIRST_BYTES = 64 * 1024;

/**
 * Cuts what is fetched into units of work. A quota shows only once it has been exceeded, so the slices of a backlog start
 * small, and double with each fetch until writes are throttled.
 */
export class Slicer {
  private bytes = FIRST_BYTES;

  noteFetch(batches: RecordBatch[], areWritesSlow: boolean): void {
    const hasBacklog = batches.some(({ nextOffset, endOffset }) => nextOffset < endOffset);
    this.bytes = hasBacklog && !areWritesSlow ? 2 * this.bytes : FIRST_BYTES;
  }

  /** A record is never split. */
  slice(batch: RecordBatch): RecordBatch[] {
    const { records, partition, endOffset } = batch;
    const slices: RecordBatch[] = [];
    let [start, bytes] = [0, 0];
    for (let index = 0; index < records.length; index++) {
      const size = records[index].value?.length ?? 0;
      if (index > start && bytes + size > this.bytes) {
        slices.push({ partition, endOffset, records: records.slice(start, index), nextOffset: records[index].offset });
        [start, bytes] = [index, 0];
      }
      bytes += size;
    }
    return start === 0 ? [batch] : [...slices, { ...batch, records: records.slice(start) }];
  }
}
