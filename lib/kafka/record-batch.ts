import { utf8Length, writeUtf8 } from "../text/utf8";
import type { OutgoingRecord, RecordHeader } from "./types";
import { crc32c } from "./crc32c";

/** Where each field of a batch's header starts, in Kafka's message format 2. */
export const BatchField = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  checksum: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  recordCount: 57,
  records: 61,
} as const;

export const MESSAGE_FORMAT = 2;
/** The most that a record adds to its key, value and headers: five varints and two single bytes. */
const RECORD_OVERHEAD = 27;
const TRANSACTIONAL = 0x10;

/** Who writes, as the broker knows it. */
export interface ProducerIdentity {
  producerId: string;
  producerEpoch: number;
  transactionalId: string | null;
}

/** What lets a broker recognise a batch that it already has. */
export interface Sequence {
  producer: ProducerIdentity;
  /** Counts the records that this producer has written to the partition. */
  first: number;
}

/** Roughly what a record takes in a batch. */
export function recordSize({ key, value, headers }: OutgoingRecord): number {
  return RECORD_OVERHEAD + (key?.length ?? 0) + (value?.length ?? 0) + headersSize(headers);
}

/** Encodes an uncompressed batch into one buffer. kafkajs's own encoder would take most of a post's time. */
export function encodeRecordBatch(records: OutgoingRecord[], timestamp: number, sequence?: Sequence): Buffer {
  let room: number = BatchField.records;
  // A UTF-16 unit takes at most three bytes of UTF-8.
  for (const record of records) room += recordSize(record) + 2 * (record.key?.length ?? 0);
  const bytes = Buffer.allocUnsafe(room);
  let end: number = BatchField.records;
  for (let index = 0; index < records.length; index++) end = writeRecord(bytes, end, records[index], index);

  bytes.fill(0, 0, BatchField.records);
  bytes.writeInt32BE(end - BatchField.leaderEpoch, BatchField.length);
  bytes[BatchField.magic] = MESSAGE_FORMAT;
  bytes.writeInt32BE(records.length - 1, BatchField.lastOffsetDelta);
  bytes.writeUIntBE(timestamp, BatchField.firstTimestamp + 2, 6);
  bytes.writeUIntBE(timestamp, BatchField.maxTimestamp + 2, 6);
  if (sequence?.producer.transactionalId) bytes.writeInt16BE(TRANSACTIONAL, BatchField.attributes);
  bytes.writeBigInt64BE(BigInt(sequence?.producer.producerId ?? -1), BatchField.producerId);
  bytes.writeInt16BE(sequence?.producer.producerEpoch ?? -1, BatchField.producerEpoch);
  bytes.writeInt32BE(sequence?.first ?? -1, BatchField.baseSequence);
  bytes.writeInt32BE(records.length, BatchField.recordCount);
  bytes.writeUInt32BE(crc32c(bytes.subarray(BatchField.attributes, end)), BatchField.checksum);
  return bytes.subarray(0, end);
}

// record: length, attributes (1 byte), timestamp delta, offset delta, key, value, header count, [key, value]
// Numbers are zigzag varints. A key or a value is its length, or -1 for null, and then its bytes.
function writeRecord(bytes: Buffer, start: number, record: OutgoingRecord, offsetDelta: number): number {
  const { key, value, headers } = record;
  const keyLength = lengthOf(key);
  const valueLength = lengthOf(value);
  const length = 2 + varintSize(offsetDelta) + fieldSize(keyLength) + fieldSize(valueLength) + headersSize(headers);
  let position = writeVarint(bytes, start, length);
  bytes[position++] = 0; // attributes
  bytes[position++] = 0; // timestamp delta
  position = writeVarint(bytes, position, offsetDelta);
  position = writeField(bytes, position, key, keyLength);
  position = writeField(bytes, position, value, valueLength);
  position = writeVarint(bytes, position, headers?.length ?? 0);
  if (headers === undefined) return position;
  for (const header of headers) {
    position = writeField(bytes, position, header.key, lengthOf(header.key));
    position = writeField(bytes, position, header.value, lengthOf(header.value));
  }
  return position;
}

function writeField(bytes: Buffer, start: number, field: string | Buffer | null, length: number): number {
  const position = writeVarint(bytes, start, length);
  if (field === null) return position;
  if (typeof field === "string") writeUtf8(field, bytes, position);
  else bytes.set(field, position);
  return position + length;
}

function lengthOf(field: string | Buffer | null): number {
  if (field === null) return -1;
  return typeof field === "string" ? utf8Length(field) : field.length;
}

function headersSize(headers: RecordHeader[] | undefined): number {
  if (headers === undefined) return 1;
  let size = varintSize(headers.length);
  for (const { key, value } of headers) size += fieldSize(lengthOf(key)) + fieldSize(lengthOf(value));
  return size;
}

function fieldSize(length: number): number {
  return varintSize(length) + Math.max(length, 0);
}

function varintSize(value: number): number {
  return Math.ceil((32 - Math.clz32(zigzag(value) | 1)) / 7);
}

function writeVarint(bytes: Buffer, start: number, value: number): number {
  let position = start;
  let rest = zigzag(value);
  for (; rest >= 0x80; rest >>>= 7) bytes[position++] = (rest & 0x7f) | 0x80;
  bytes[position++] = rest;
  return position;
}

function zigzag(value: number): number {
  return ((value << 1) ^ (value >> 31)) >>> 0;
}
