import { sizeOf, type IncomingRecord, type OutgoingRecord, type RecordBatch } from "../transport";

const BATCH_BYTES = 256 * 1024;
/** What a record costs beyond its bytes: its objects on the heap. */
const RECORD_OVERHEAD = 300;

interface Segment {
  records: IncomingRecord[];
  end: number;
  /** Bytes appended to the log before this segment. */
  bytesBefore: number;
}

/** One partition of an in-process topic. */
export class MemoryLog {
  start = 0;
  end = 0;
  private bytes = 0;
  private segments: Segment[] = [];

  constructor(private readonly partition: number) {}

  append({ key, value, headers }: OutgoingRecord, timestamp: number): void {
    let segment = this.segments.at(-1);
    if (segment === undefined || this.bytes - segment.bytesBefore >= BATCH_BYTES) {
      segment = { records: [], end: this.end, bytesBefore: this.bytes };
      this.segments.push(segment);
    }
    const keyBytes = typeof key === "string" ? Buffer.from(key) : key;
    const record: IncomingRecord = { offset: this.end, timestamp, key: keyBytes, value };
    if (headers?.length) record.headers = headers;
    segment.records.push(record);
    segment.end = ++this.end;
    this.bytes += sizeOf(record) + RECORD_OVERHEAD;
  }

  read(position: number): RecordBatch | undefined {
    const segment = this.segmentAt(position);
    if (segment === undefined) return undefined;
    const records = segment.records.filter((record) => record.offset >= position);
    return { partition: this.partition, records, nextOffset: segment.end, endOffset: this.end };
  }

  /** Roughly: it counts whole segments. */
  bytesAfter(position: number): number {
    return this.bytes - (this.segmentAt(position)?.bytesBefore ?? this.bytes);
  }

  /** Forgets the oldest records beyond `keptBytes`, but none from `position` on. */
  trim(position: number, keptBytes: number): void {
    while (this.segments.length > 1 && this.segments[0].end <= position && this.bytesAfter(this.start) > keptBytes) {
      this.start = this.segments[0].end;
      this.segments.shift();
    }
  }

  /** Keeps only the latest record of each key. */
  compact(): void {
    const latest = new Map<string, number>();
    for (const { key, offset } of this.segments.flatMap((segment) => segment.records)) latest.set(String(key), offset);
    for (const segment of this.segments) {
      segment.records = segment.records.filter(({ key, offset }) => latest.get(String(key)) === offset);
    }
  }

  private segmentAt(position: number): Segment | undefined {
    return this.segments.find((segment) => segment.end > position);
  }
}
