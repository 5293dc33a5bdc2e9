import type { OutgoingRecord } from "../transport";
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
/** The most that a record adds to its key and value: four varints and three single bytes. */
export const RECORD_OVERHEAD = 23;

/** Encodes an uncompressed batch into one buffer. kafkajs's own encoder costs 20 µs a record, most of a post's time. */
export function encodeRecordBatch(records: OutgoingRecord[], timestamp: number): Buffer {
  let room: number = BatchField.records;
  // A UTF-16 unit takes at most three bytes of UTF-8.
  for (const { key, value } of records) room += RECORD_OVERHEAD + 3 * (key?.length ?? 0) + (value?.length ?? 0);
  const bytes = Buffer.allocUnsafe(room);
  let end: number = BatchField.records;
  for (let index = 0; index < records.length; index++) end = writeRecord(bytes, end, records[index], index);

  bytes.fill(0, 0, BatchField.records);
  bytes.writeInt32BE(end - BatchField.leaderEpoch, BatchField.length);
  bytes[BatchField.magic] = MESSAGE_FORMAT;
  bytes.writeInt32BE(records.length - 1, BatchField.lastOffsetDelta);
  bytes.writeUIntBE(timestamp, BatchField.firstTimestamp + 2, 6);
  bytes.writeUIntBE(timestamp, BatchField.maxTimestamp + 2, 6);
  // -1 for the producer's id, epoch and sequence: not idempotent, not transactional.
  bytes.fill(0xff, BatchField.producerId, BatchField.recordCount);
  bytes.writeInt32BE(records.length, BatchField.recordCount);
  bytes.writeUInt32BE(crc32c(bytes.subarray(BatchField.attributes, end)), BatchField.checksum);
  return bytes.subarray(0, end);
}

function writeRecord(bytes: Buffer, start: number, { key, value }: OutgoingRecord, offsetDelta: number): number {
  const keyLength = key === null ? -1 : Buffer.byteLength(key);
  const valueLength = value === null ? -1 : value.length;
  const length = 3 + varintSize(offsetDelta) + fieldSize(keyLength) + fieldSize(valueLength);
  let position = writeVarint(bytes, start, length);
  bytes[position++] = 0; // attributes
  bytes[position++] = 0; // timestamp delta
  position = writeVarint(bytes, position, offsetDelta);
  position = writeVarint(bytes, position, keyLength);
  if (key !== null) position += typeof key === "string" ? bytes.write(key, position) : key.copy(bytes, position);
  position = writeVarint(bytes, position, valueLength);
  if (value !== null) {
    bytes.set(value, position);
    position += valueLength;
  }
  bytes[position++] = 0; // header count
  return position;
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
