import { createHash } from "node:crypto";
import type { DeadLetter } from "../../../schemas/records";
import { AvroCodec } from "../codecs/avro";
import { readTopic } from "../../stream/reading";
import { HOPS, type Topic } from "../topology";
import {
  sendOrRefuse,
  type IncomingRecord,
  type OutgoingRecord,
  type Send,
  type Transport,
} from "../../stream/transport";

const CLOCK_SKEW_MS = 60_000;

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
      const fingerprint = fingerprintOf(letter);
      const returned = receipts.fingerprints.has(fingerprint) ? "returned" : "new";
      return {
        letter,
        partition,
        offset,
        state: receipts.places.has(`${partition}-${offset}-${fingerprint}`) ? "replayed" : returned,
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

  /** Gives how many were taken. Each topic gets one send, so that a transaction stays short. */
  async function replay(send: Send, originals: Original[]): Promise<number> {
    const refused = new Set<OutgoingRecord>();
    for (const topic of new Set(originals.map((original) => original.topic))) {
      const records = originals.filter((original) => original.topic === topic).map(({ record }) => record);
      for (const record of await sendOrRefuse(send, topic, records)) refused.add(record);
    }
    const receipts = originals
      .filter(({ record }) => !refused.has(record))
      .map(({ stored: { letter, partition, offset } }) => ({
        partition: 0,
        key: `${partition}-${offset}`,
        value: avro.encode({ partition, offset, fingerprint: fingerprintOf(letter) }),
      }));
    await send("dead-letters.replayed", receipts);
    return receipts.length;
  }

  // Opened before the receipts are read, so that no other replay can commit one afterwards.
  const writer = await transport.openWriter("replay");
  try {
    for await (const letters of readDeadLetters(transport, filter)) {
      const wanted = letters.filter(({ state }) => state === "new" || (state === "returned" && again));
      counts.skipped += letters.length - wanted.length;
      const found = await Promise.all(wanted.map((stored) => originalOf(transport, stored)));
      const originals = found.filter((original) => original !== undefined);
      await writer.transact(async ({ send }) => {
        const replayed = await replay(send, originals);
        counts.replayed += replayed;
        counts.unavailable += wanted.length - replayed;
      });
    }
  } finally {
    await writer.close();
  }
  return counts;
}

interface Original {
  stored: StoredLetter;
  topic: Topic;
  record: OutgoingRecord;
}

/** What to send for a letter, unless that can no longer be had. */
async function originalOf(transport: Transport, stored: StoredLetter): Promise<Original | undefined> {
  const { letter } = stored;
  const ownTopic = HOPS.find((hop) => hop.from === letter.topic)?.from;
  // A topic of the user's own is never written to, so its records go to `posts`.
  if (ownTopic === undefined && (letter.stage !== "clean" || letter.truncated)) return undefined;
  const topic = ownTopic ?? "posts";
  const original = letter.truncated ? await readOriginal(transport, topic, letter) : letter;
  if (original === undefined) return undefined;
  // A record that took its id from its place keeps it as its key, since the replay changes the place.
  const key =
    ownTopic === undefined ? `${letter.topic}-${letter.partition}-${letter.offset}` : (original.key ?? letter.id);
  const partition = Math.abs(letter.partition) % (await transport.partitionCount(topic));
  return { stored, topic, record: { partition, key, value: original.value, headers: original.headers } };
}

async function readOriginal(
  transport: Transport,
  topic: Topic,
  letter: DeadLetter,
): Promise<IncomingRecord | undefined> {
  const { partition, offset } = letter;
  const ranges = (await transport.offsets(topic)).map(({ start, end }, index) =>
    index === partition ? { start: Math.max(start, offset), end: Math.min(end, offset + 1) } : { start, end: start },
  );
  for await (const { records } of readTopic(transport, topic, ranges)) {
    if (records.length > 0) return isOriginal(records[0], letter) ? records[0] : undefined;
  }
  return undefined;
}

/** Another record may stand in its place by now. A letter about one post of a batch does not start as the batch does. */
function isOriginal(record: IncomingRecord, { key, value, failedAt }: DeadLetter): boolean {
  const startsWith = (whole: Buffer | null, start: Buffer | null): boolean =>
    whole === null || start === null ? whole === start : start.equals(whole.subarray(0, start.length));
  return (
    startsWith(record.key, key) && (startsWith(record.value, value) || record.timestamp < failedAt + CLOCK_SKEW_MS)
  );
}

async function readReceipts(transport: Transport): Promise<{ places: Set<string>; fingerprints: Set<string> }> {
  const avro = await AvroCodec.open(transport.registry, "dead-letters.replayed");
  const receipts = { places: new Set<string>(), fingerprints: new Set<string>() };
  for await (const { records } of readTopic(transport, "dead-letters.replayed")) {
    for (const { value } of await avro.decodeReadable(records)) {
      // With the fingerprint, because a topic that was made anew uses the same offsets again.
      receipts.places.add(`${value.partition}-${value.offset}-${value.fingerprint}`);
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
