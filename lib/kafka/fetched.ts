import { messageOf } from "../errors";
import type { IncomingRecord, RecordHeader } from "./types";
import { decompressBatch, type Compression } from "./compression";
import { BatchField, MESSAGE_FORMAT } from "./record-batch";

const COMPRESSIONS: Record<number, Compression> = { 1: "gzip", 2: "snappy", 3: "lz4", 4: "zstd" };
const Attribute = { compression: 0x07, logAppendTime: 0x08, transactional: 0x10, control: 0x20 } as const;
/** A transaction marker's key is a version and a type, of two bytes each. */
const MARKER_TYPE_POSITION = 2;
const ABORT_MARKER = 0;

/** A whole record batch, still encoded. */
export interface FetchedBatch {
  firstOffset: number;
  lastOffset: number;
  /** Of the leader that appended it. */
  epoch: number;
  attributes: number;
  bytes: Buffer;
}

/** Cuts a partition's share of a fetch into its batches. The broker may cut the last one short. */
export function splitBatches(share: Buffer): FetchedBatch[] {
  const batches: FetchedBatch[] = [];
  for (let rest = share; rest.length >= BatchField.records;) {
    const size = BatchField.leaderEpoch + rest.readInt32BE(BatchField.length);
    if (size > rest.length) break;
    if (size < BatchField.records || rest[BatchField.magic] !== MESSAGE_FORMAT) {
      throw new Error("the topic holds a message format from before Kafka 0.11");
    }
    const bytes = rest.subarray(0, size);
    const firstOffset = int64(bytes, BatchField.baseOffset);
    const lastOffset = firstOffset + bytes.readInt32BE(BatchField.lastOffsetDelta);
    const epoch = bytes.readInt32BE(BatchField.leaderEpoch);
    batches.push({ firstOffset, lastOffset, epoch, attributes: bytes.readInt16BE(BatchField.attributes), bytes });
    rest = rest.subarray(size);
  }
  return batches;
}

/** As a fetch lists it: the producer, and where its transaction began in this partition. */
export interface AbortedTransaction {
  producerId: string;
  firstOffset: string;
}

/** The batches that hold committed records: no markers, and nothing of an aborted transaction. */
export function committedBatches(batches: FetchedBatch[], aborted: AbortedTransaction[]): FetchedBatch[] {
  // The broker lists transactions in the order in which they ended. The one that began first goes last, to be popped.
  const ahead = aborted.toSorted((one, other) => Number(other.firstOffset) - Number(one.firstOffset));
  const aborting = new Set<string>();
  return batches.filter(({ lastOffset, attributes, bytes }) => {
    while (ahead.length > 0 && Number(ahead[ahead.length - 1].firstOffset) <= lastOffset) {
      aborting.add(ahead[ahead.length - 1].producerId);
      ahead.pop();
    }
    const producerId = String(bytes.readBigInt64BE(BatchField.producerId));
    if (attributes & Attribute.control) {
      if (isAbortMarker(bytes)) aborting.delete(producerId);
      return false;
    }
    return !(attributes & Attribute.transactional && aborting.has(producerId));
  });
}

/** Compaction can leave a control batch with no record. */
function isAbortMarker(bytes: Buffer): boolean {
  const marker = readRecords(bytes, bytes.subarray(BatchField.records)).at(0);
  return marker?.key?.readInt16BE(MARKER_TYPE_POSITION) === ABORT_MARKER;
}

/** How many records lie at or after `position`, by the batches' headers alone. */
export function countRecords(batches: FetchedBatch[], position: number): number {
  const countOf = ({ bytes, lastOffset }: FetchedBatch): number =>
    Math.min(bytes.readInt32BE(BatchField.recordCount), lastOffset + 1 - position);
  return batches.reduce((sum, batch) => sum + countOf(batch), 0);
}

/** The records from `position` on: the broker sends whole batches, which may begin before it. */
export async function recordsOf(batches: FetchedBatch[], position: number): Promise<IncomingRecord[]> {
  const records: IncomingRecord[] = [];
  for (const batch of batches) {
    for (const record of await decode(batch)) if (record.offset >= position) records.push(record);
  }
  return records;
}

/** A batch that cannot be read stands as one faulty record, so that it becomes a dead letter and blocks nothing. */
async function decode({ bytes, lastOffset, attributes }: FetchedBatch): Promise<IncomingRecord[]> {
  const compression = COMPRESSIONS[attributes & Attribute.compression];
  const body = bytes.subarray(BatchField.records);
  try {
    return readRecords(bytes, compression === undefined ? body : await decompressBatch(compression, body));
  } catch (error) {
    return [{ offset: lastOffset, timestamp: Date.now(), key: null, value: bytes, fault: messageOf(error) }];
  }
}

/** Keys and values are views on `body`. */
function readRecords(header: Buffer, body: Buffer): IncomingRecord[] {
  const baseOffset = int64(header, BatchField.baseOffset);
  const hasAppendTime = (header.readInt16BE(BatchField.attributes) & Attribute.logAppendTime) !== 0;
  const baseTime = int64(header, hasAppendTime ? BatchField.maxTimestamp : BatchField.firstTimestamp);
  let position = 0;

  function varint(): number {
    let zigzag = 0;
    for (let scale = 1; position < body.length; scale *= 128) {
      const byte = body[position++];
      zigzag += (byte & 0x7f) * scale;
      if (byte < 0x80) return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw new Error("a record of the batch is cut short");
  }

  function field(): Buffer | null {
    const length = varint();
    return length < 0 ? null : body.subarray(position, (position += length));
  }

  function headers(count: number): RecordHeader[] {
    const all: RecordHeader[] = [];
    while (all.length < count) all.push({ key: field()?.toString() ?? "", value: field() });
    return all;
  }

  const records: IncomingRecord[] = [];
  while (position < body.length) {
    const end = varint() + position;
    position++; // attributes
    const timeDelta = varint();
    const offset = baseOffset + varint();
    const timestamp = baseTime + (hasAppendTime ? 0 : timeDelta);
    const record: IncomingRecord = { offset, timestamp, key: field(), value: field() };
    const headerCount = varint();
    if (headerCount > 0) record.headers = headers(headerCount);
    records.push(record);
    if (!(position <= end && end <= body.length)) throw new Error("a record of the batch misstates its length");
    position = end;
  }
  return records;
}

function int64(bytes: Buffer, position: number): number {
  return bytes.readInt32BE(position) * 2 ** 32 + bytes.readUInt32BE(position + 4);
}
