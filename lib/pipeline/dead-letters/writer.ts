import type { DeadLetter } from "../../../schemas/records";
import { AvroCodec } from "../codecs/avro";
import { idFor } from "../codecs/posts";
import { partitionOf } from "../../stream/partitioner";
import type { ServiceContext } from "../service";
import type { Hop } from "../topology";
import { RecordsTooLargeError, requireTopics, type Send } from "../../stream/transport";
import type { Rejection, WriteDeadLetters } from "../../stream/rejection";

const DETAIL_CHARACTERS = 500;
const ID_CHARACTERS = 256;
/** What is kept of a record that the topic refuses whole. Its place still leads to the rest. */
const TRUNCATED_BYTES = 4096;

export async function openDeadLetters({ transport, log }: ServiceContext, hop: Hop): Promise<WriteDeadLetters> {
  await requireTopics(transport, ["dead-letters"]);
  const avro = await AvroCodec.open(transport.registry, "dead-letters");

  async function write(send: Send, letters: DeadLetter[]): Promise<void> {
    const partitions = await transport.partitionCount("dead-letters");
    const records = letters.map((letter) => ({
      partition: partitionOf(letter.id, partitions),
      key: letter.id,
      value: avro.encode(letter),
    }));
    try {
      await send("dead-letters", records);
    } catch (error) {
      if (!(error instanceof RecordsTooLargeError) || letters[0].truncated) throw error;
      const refused = letters.filter((_, index) => error.records.includes(records[index]));
      await write(send, refused.map(truncated));
    }
  }

  return async (send, partition, rejections) => {
    if (rejections.length === 0) return;
    const letters = rejections.map((rejection) => letterFor(hop, partition, rejection));
    await write(send, letters);
    const [{ topic, reason, detail, offset }] = letters;
    log.warn({ topic, partition, offset, reason, detail }, `wrote ${letters.length} dead letter(s)`);
  };
}

function letterFor(hop: Hop, partition: number, { record, reason, detail, id }: Rejection): DeadLetter {
  return {
    id: (id ?? idFor(record, partition)).slice(0, ID_CHARACTERS).toWellFormed(),
    stage: hop.stage,
    reason,
    detail: detail.slice(0, DETAIL_CHARACTERS).toWellFormed(),
    topic: hop.source ?? hop.from,
    partition,
    offset: record.offset,
    key: record.key,
    value: record.value,
    truncated: false,
    failedAt: Date.now(),
    headers: record.headers ?? [],
  };
}

function truncated(letter: DeadLetter): DeadLetter {
  const start = (bytes: Buffer | null): Buffer | null => bytes?.subarray(0, TRUNCATED_BYTES) ?? null;
  return { ...letter, key: start(letter.key), value: start(letter.value), headers: [], truncated: true };
}
