import type { RecordBatch } from "./types";

/** A unit of work of this size is written in one request to each broker, so no quota pauses it halfway. */
const FIRST_BYTES = 64 * 1024;
/** About how long a broker remembers what was written. Large writes before that prove nothing about its quota. */
const QUOTA_WINDOW_MS = 10_000;

/**
 * Cuts what is fetched into units of work. A quota shows only once it has been exceeded, so slices start small, and
 * double with each fetch that needed them, until writes are throttled.
 */
export class Slicer {
  private bytes = FIRST_BYTES;
  private hasCut = false;
  private largeAt = 0;

  /** Call once a fetch's slices have been handled. */
  adapt(areWritesSlow: boolean): void {
    if (areWritesSlow || performance.now() - this.largeAt > QUOTA_WINDOW_MS) this.bytes = FIRST_BYTES;
    else if (this.hasCut) this.bytes *= 2;
    this.hasCut = false;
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
    this.hasCut ||= start > 0;
    if (start > 0 || bytes > FIRST_BYTES) this.largeAt = performance.now();
    return start === 0 ? [batch] : [...slices, { ...batch, records: records.slice(start) }];
  }
}
