import fc from "fast-check";
import { crc32c } from "../../../lib/stream/kafka/crc32c";
import { encodeRecordBatch } from "../../../lib/stream/kafka/record-batch";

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
      fc.nat(20_000).map((length) => new Uint8Array(length)),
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
  await fc.assert(property, { numRuns: 40 });
});
