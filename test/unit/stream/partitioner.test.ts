import fc from "fast-check";
import { Partitioners } from "kafkajs";
import { partitionOf } from "../../../lib/stream/partitioner";

test("a key goes to the partition that kafkajs's copy of Java's partitioner gives", () => {
  const javas = Partitioners.DefaultPartitioner();
  const wide = fc.array(fc.constantFrom("a", "é", "語", "😀"), { minLength: 1, maxLength: 500, size: "max" });
  const keys = fc.oneof(
    fc.string({ minLength: 1 }),
    wide.map((letters) => letters.join("")),
  );
  const property = fc.property(keys, fc.integer({ min: 1, max: 50 }), (key, partitions) => {
    const partitionMetadata = Array.from({ length: partitions }, (_, partitionId) => ({
      partitionId,
      leader: 0,
    })) as never;
    const message = { key: Buffer.from(key), value: null };
    return partitionOf(key, partitions) === javas({ topic: "posts", partitionMetadata, message });
  });
  fc.assert(property);
});
