import { createHash } from "node:crypto";
import type { DeadLetter } from "../../../schemas/records";
import { AvroCodec } from "../codecs/avro";
import { readTopic } from "../reading";
import { HOPS, type Topic } from "../topology";
import {
  RecordsTooLargeError,
  type IncomingRecord,
  type OutgoingRecord,
  type Send,
  type Transport,
} from "../transport";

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

  async function replay(send: Send, { letter, partition, offset }: StoredLetter, original: Original): Promise<void> {
    try {
      await send(original.topic, [original.record]);
    } catch (error) {
      if (!(error instanceof RecordsTooLargeError)) throw error;
      counts.unavailable++;
      return;
    }
    const value = avro.encode({ partition, offset, fingerprint: fingerprintOf(letter) });
    await send("dead-letters.replayed", [{ partition: 0, key: `${partition}-${offset}`, value }]);
    counts.replayed++;
  }

  // Opened before the receipts are read, so that no other replay can commit one afterwards.
  const writer = await transport.openWriter("replay");
  try {
    for await (const letters of readDeadLetters(transport, filter)) {
      const wanted = letters.filter(({ state }) => state === "new" || (state === "returned" && again));
      const originals = await Promise.all(wanted.map(({ letter }) => originalOf(transport, letter)));
      counts.skipped += letters.length - wanted.length;
      counts.unavailable += originals.filter((original) => original === undefined).length;
      await writer.transact(async ({ send }) => {
        await Promise.all(
          originals.flatMap((original, index) => (original ? replay(send, wanted[index], original) : [])),
        );
      });
    }
  } finally {
    await writer.close();
  }
  return counts;
}

interface Original {
  topic: Topic;
  record: OutgoingRecord;
}

/** What to send for a letter, unless that can no longer be had. */
async function originalOf(transport: Transport, letter: DeadLetter): Promise<Original | undefined> {
  const ownTopic = HOPS.find((hop) => hop.from === letter.topic)?.from;
  // A topic of the user's own is never written to, so its records go to `posts`.
  if (ownTopic === undefined && (letter.stage !== "clean" || letter.truncated)) return undefined;
  const topic = ownTopic ?? "posts";
  const stored = letter.truncated ? await readOriginal(transport, topic, letter) : letter;
  if (stored === undefined) return undefined;
  // A record that took its id from its place keeps it as its key, since the replay changes the place.
  const key =
    ownTopic === undefined ? `${letter.topic}-${letter.partition}-${letter.offset}` : (stored.key ?? letter.id);
  const partition = Math.abs(letter.partition) % (await transport.partitionCount(topic));
  return { topic, record: { partition, key, value: stored.value, headers: stored.headers } };
}

async function readOriginal(
  transport: Transport,
  topic: Topic,
  { partition, offset }: DeadLetter,
): Promise<IncomingRecord | undefined> {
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
