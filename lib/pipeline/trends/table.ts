import { AvroCodec, type RecordOf } from "../codecs/avro";
import { followTopic, readTopic } from "../../stream/reading";
import type { Topic } from "../topology";
import type { IncomingRecord, Subscription, Transport } from "../../stream/transport";

/** A record of a topic that is read as a table. A null value deletes its key. */
export interface Change<Value> {
  key: string;
  value: Value | null;
  writtenAt: number;
}

type OnChanges<T extends Topic> = (changes: Change<RecordOf<T>>[]) => void;

/** Hands over what a topic of one partition holds from an offset on, and gives the offset at which it ends. */
export async function readTable<T extends Topic>(
  transport: Transport,
  topic: T,
  onChanges: OnChanges<T>,
  from = 0,
): Promise<number> {
  const avro = await AvroCodec.open(transport.registry, topic);
  const [{ start, end }] = await transport.offsets(topic);
  for await (const { records } of readTopic(transport, topic, [{ start: Math.max(start, from), end }])) {
    onChanges(await changesIn(records, avro));
  }
  return end;
}

/** Hands over all that the topic holds before this resolves, and then what is added. */
export async function followTable<T extends Topic>(
  transport: Transport,
  topic: T,
  onChanges: OnChanges<T>,
): Promise<Subscription> {
  const avro = await AvroCodec.open(transport.registry, topic);
  const end = await readTable(transport, topic, onChanges);
  return followTopic(transport, topic, { from: [end] }, async ({ records }) =>
    onChanges(await changesIn(records, avro)),
  );
}

async function changesIn<Value>(records: IncomingRecord[], avro: AvroCodec<Value>): Promise<Change<Value>[]> {
  const readable = await avro.decodeReadable(records.filter((record) => record.value !== null));
  const values = new Map(readable.map(({ record, value }) => [record, value]));
  return records
    .filter((record) => record.value === null || values.has(record))
    .map((record) => ({ key: String(record.key), value: values.get(record) ?? null, writtenAt: record.timestamp }));
}
