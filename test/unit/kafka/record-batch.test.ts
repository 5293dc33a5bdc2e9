import fc from "fast-check";
import { crc32c } from "../../../lib/kafka/crc32c";
import { recordsOf, splitBatches } from "../../../lib/kafka/fetched";
import { BatchField, encodeRecordBatch } from "../../../lib/kafka/record-batch";

// kafkajs's own encoder and checksum are the plain twins.
const { RecordBatch } = require("kafkajs/src/protocol/recordBatch/v0");
const Record = require("kafkajs/src/protocol/recordBatch/record/v0");
const plainCrc32c = require("kafkajs/src/protocol/recordBatch/crc32C");

test("the checksum has the standard check value, and equals a bytewise one", () => {
  expect(crc32c(Buffer.from("123456789"))).toBe(0xe3069283);
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200 }), (bytes) => crc32c(bytes) === plainCrc32c(Buffer.from(bytes))),
  );
});

test("a batch is byte for byte what kafkajs writes", async () => {
  const bytes = fc
    .oneof(
      fc.uint8Array(),
      fc.nat(9000).map((length) => new Uint8Array(length)),
    )
    .map((own) => Buffer.from(own));
  const key = fc.option(fc.oneof(bytes, fc.string({ unit: "binary" })));
  const records = fc.array(fc.record({ partition: fc.constant(0), key, value: fc.option(bytes) }), {
    minLength: 1,
    maxLength: 70,
    size: "max",
  });
  const property = fc.asyncProperty(records, fc.integer({ min: 0, max: 4e12 }), async (written, timestamp) => {
    const expected = await RecordBatch({
      firstTimestamp: timestamp,
      maxTimestamp: timestamp,
      lastOffsetDelta: written.length - 1,
      producerEpoch: -1,
      firstSequence: -1,
      records: written.map((record, offsetDelta) => Record({ ...record, offsetDelta })),
    });
    return encodeRecordBatch(written, timestamp).equals(expected.buffer);
  });
  await fc.assert(property, { numRuns: 15 });
});

test("batches that kafkajs wrote, plain or in gzip and with headers, are read from any position", async () => {
  const bytes = fc.option(fc.uint8Array({ maxLength: 300 }).map((own) => Buffer.from(own)));
  const records = fc.array(fc.record({ key: bytes, value: bytes, timestampDelta: fc.integer() }), { minLength: 1 });
  const property = fc.asyncProperty(records, fc.nat(1), fc.nat(5), async (written, compression, skipped) => {
    const [firstOffset, firstTimestamp] = [2 ** 40, 1.7e12];
    const { buffer } = await RecordBatch({
      ...{ compression, firstOffset, firstTimestamp, lastOffsetDelta: written.length - 1 },
      records: written.map((record, offsetDelta) => Record({ ...record, offsetDelta, headers: { trace: "x" } })),
    });
    const withCutTail = Buffer.concat([buffer, buffer.subarray(0, -1)]);
    const headers = [{ key: "trace", value: Buffer.from("x") }];
    const expected = written.map(({ key, value, timestampDelta }, at) => {
      return { key, value, offset: firstOffset + at, timestamp: firstTimestamp + timestampDelta, headers };
    });
    expect(await recordsOf(splitBatches(withCutTail), firstOffset + skipped)).toEqual(expected.slice(skipped));
  });
  await fc.assert(property);
});

test("a batch with a damaged body gives records or one fault, and never throws", async () => {
  const records = ["first", "second"].map((text) => ({ partition: 0, key: text, value: Buffer.from(text) }));
  let faults = 0;
  const property = fc.asyncProperty(fc.nat(), fc.nat(255), fc.nat(4), async (position, byte, compression) => {
    const batch = encodeRecordBatch(records, 0);
    batch.writeInt16BE(compression, BatchField.attributes);
    batch[BatchField.records + (position % (batch.length - BatchField.records))] = byte;
    const read = await recordsOf(splitBatches(batch), 0);
    if (read[0]?.fault === undefined) return;
    faults++;
    expect(read).toMatchObject([{ offset: 1, value: batch }]);
  });
  await fc.assert(property, { numRuns: 300 });
  expect(faults).toBeGreaterThan(100);
});
