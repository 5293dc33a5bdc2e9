import { createHash } from "node:crypto";
import type { DeadLetter } from "../../../schemas/records";
import { AvroCodec } from "../codecs/avro";
import { readTopic } from "../reading";
import { HOPS, type Topic } from "../topology";
import { RecordsTooLargeError, type Transport } from "../transport";

/** `returned` is a letter whose bytes were replayed before, and failed again. */
export type LetterState = "new" | "replayed" | "returned";

export interface StoredLetter {
  letter: DeadLetter;
  state: LetterState;
  /** Its place in the dead-letters topic. */
  partition: number;
  offset: number;
}

export interface LetterFilter {
  stage?: string;
  reason?: string;
  id?: string;
  since?: number;
  until?: number;
}

export interface ReplayCounts {
  replayed: number;
  /** Left alone: replayed before, or failed again after that. */
  skipped: number;
  /** Whose original can no longer be sent: cut short here and gone from its topic, or too large for it. */
  unavailable: number;
}

/** The letters that the topic holds now, in batches. Those written meanwhile are not read. */
export async function* readDeadLetters(transport: Transport, filter: LetterFilter): AsyncGenerator<StoredLetter[]> {
  const receipts = await readReceipts(transport);
  const avro = await AvroCodec.open(transport.registry, "dead-letters");
  for await (const { partition, records } of readTopic(transport, "dead-letters")) {
    const wanted = (await avro.decodeReadable(records)).filter(({ value }) => matches(value, filter));
    yield wanted.map(({ value: letter, record: { offset } }) => {
      const returned = receipts.fingerprints.has(fingerprintOf(letter)) ? "returned" : "new";
      return {
        letter,
        partition,
        offset,
        state: receipts.places.has(`${partition}-${offset}`) ? "replayed" : returned,
      };
    });
  }
}

/** Sends each letter's original bytes back to their topic, once. Only `again` retries those that came back. */
export async function replayDeadLetters(
  transport: Transport,
  filter: LetterFilter,
  again = false,
): Promise<ReplayCounts> {
  const avro = await AvroCodec.open(transport.registry, "dead-letters.replayed");
  const counts = { replayed: 0, skipped: 0, unavailable: 0 };

  async function replay({ letter, state, partition, offset }: StoredLetter): Promise<keyof ReplayCounts> {
    if (state === "replayed" || (state === "returned" && !again)) return "skipped";
    if (!(await resend(transport, letter))) return "unavailable";
    const value = avro.encode({ partition, offset, fingerprint: fingerprintOf(letter) });
    await transport.send("dead-letters.replayed", [{ partition: 0, key: `${partition}-${offset}`, value }]);
    return "replayed";
  }

  for await (const letters of readDeadLetters(transport, filter)) {
    for (const outcome of await Promise.all(letters.map(replay))) counts[outcome]++;
  }
  return counts;
}

async function resend(transport: Transport, letter: DeadLetter): Promise<boolean> {
  const topic = HOPS.find((hop) => hop.from === letter.topic)?.from;
  const original = topic && letter.truncated ? await readOriginal(transport, topic, letter) : letter;
  if (topic === undefined || original === undefined) return false;
  try {
    // A record with no key took its id from its place, which the replay changes.
    const key = original.key ?? letter.id;
    const partition = Math.abs(letter.partition) % (await transport.partitionCount(topic));
    await transport.send(topic, [{ partition, key, value: original.value }]);
    return true;
  } catch (error) {
    if (error instanceof RecordsTooLargeError) return false;
    throw error;
  }
}

async function readOriginal(
  transport: Transport,
  topic: Topic,
  { partition, offset }: DeadLetter,
): Promise<Pick<DeadLetter, "key" | "value"> | undefined> {
  const ranges = (await transport.offsets(topic)).map(({ start, end }, index) =>
    index === partition ? { start: Math.max(start, offset), end: Math.min(end, offset + 1) } : { start, end: start },
  );
  for await (const { records } of readTopic(transport, topic, ranges)) if (records.length > 0) return records[0];
  return undefined;
}

async function readReceipts(transport: Transport): Promise<{ places: Set<string>; fingerprints: Set<string> }> {
  const avro = await AvroCodec.open(transport.registry, "dead-letters.replayed");
  const receipts = { places: new Set<string>(), fingerprints: new Set<string>() };
  for await (const { records } of readTopic(transport, "dead-letters.replayed")) {
    for (const { value } of await avro.decodeReadable(records)) {
      receipts.places.add(`${value.partition}-${value.offset}`);
      receipts.fingerprints.add(value.fingerprint);
    }
  }
  return receipts;
}

function fingerprintOf({ id, topic, value }: DeadLetter): string {
  return createHash("sha256")
    .update(`${topic} ${id} `)
    .update(value ?? "")
    .digest("base64url")
    .slice(0, 22);
}

function matches(
  letter: DeadLetter,
  { stage, reason, id, since = -Infinity, until = Infinity }: LetterFilter,
): boolean {
  const isNamed = (wanted: string | undefined, actual: string): boolean => wanted === undefined || wanted === actual;
  const isInTime = letter.failedAt >= since && letter.failedAt < until;
  return isInTime && isNamed(stage, letter.stage) && isNamed(reason, letter.reason) && isNamed(id, letter.id);
}
