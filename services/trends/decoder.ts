import type { Prediction } from "../../schemas/records";
import { AvroCodec, typeOfSchema } from "../../lib/stream/codecs/avro";
import { Cursor } from "../../lib/stream/codecs/avro-bounds";
import { BadRecordError } from "../../lib/stream/codecs/bad-record";
import { PREFIX_BYTES, schemaIdIn } from "../../lib/stream/codecs/framing";
import type { Decoder } from "../../lib/stream/codecs/lane";
import type { SchemaRegistry } from "../../lib/stream/transport";

/** What `trends` reads of a prediction. */
export type Labelled = Omit<Prediction, "confidence" | "scores" | "trueLabel">;

const DOUBLE_BYTES = 8;

/** Reads this release's predictions field by field, in a fraction of avsc's time, and leaves any others to avsc. */
export async function openPredictionsDecoder(registry: SchemaRegistry): Promise<Decoder<Labelled>> {
  const avro = await AvroCodec.open(registry, "predictions");
  const id = await registry.idOf("predictions");
  const ownId = (await registry.typeOf(id))?.equals(typeOfSchema("prediction")) ? id : undefined;
  const readOwn = createReader();
  const isOwn = (value: Buffer | null): value is Buffer =>
    value !== null && ownId !== undefined && schemaIdIn(value) === ownId;
  return {
    prepare: (records) => avro.prepare(records),
    idOf: (prediction) => prediction.id,
    unpack({ value, timestamp }) {
      const item = isOwn(value) ? readOwn(value) : avro.decode(value);
      return { envelopes: [{ item, enteredAt: timestamp, row: null }], marker: null };
    },
  };
}

/** The fields come in the order of schemas/prediction.avsc. */
function createReader(): (bytes: Buffer) => Labelled {
  const [readSource, readLabel, readModel, readLang] = Array.from({ length: 4 }, repeatedStrings);
  return (bytes) => {
    const cursor = new Cursor(bytes, PREFIX_BYTES);
    const id = cursor.string();
    const text = cursor.string();
    const createdAt = isPresent(cursor) ? cursor.long() : null;
    const source = readSource(cursor);
    const label = readLabel(cursor);
    cursor.advance(DOUBLE_BYTES);
    skipScores(cursor);
    const model = readModel(cursor);
    if (isPresent(cursor)) cursor.advance(cursor.long());
    const classifiedAt = cursor.long();
    const lang = isPresent(cursor) ? readLang(cursor) : null;
    const author = isPresent(cursor) ? cursor.string() : null;
    if (cursor.position < bytes.length) throw new BadRecordError("invalid-avro", "bytes are left over after it");
    return { id, text, createdAt, source, label, model, classifiedAt, lang, author };
  };
}

/** Reads which branch of a union with null follows. */
function isPresent(cursor: Cursor): boolean {
  const branch = cursor.long();
  if (branch !== 0 && branch !== 1) throw new BadRecordError("invalid-avro", `a union has no branch ${branch}`);
  return branch === 1;
}

/** A map is blocks of entries. A negative count is followed by its block's size. */
function skipScores(cursor: Cursor): void {
  for (let count = cursor.long(); count !== 0; count = cursor.long()) {
    if (count < 0) cursor.advance(cursor.long());
    for (; count > 0; count--) {
      cursor.advance(cursor.long());
      cursor.advance(DOUBLE_BYTES);
    }
  }
}

/** For a field with a few short ASCII values: comparing their bytes costs less than making a string each time. */
function repeatedStrings(): (cursor: Cursor) => string {
  const MAX_KNOWN = 8;
  const known: string[] = [];
  return (cursor) => {
    const { bytes } = cursor;
    const length = cursor.long();
    const start = cursor.advance(length);
    for (const candidate of known) {
      if (candidate.length !== length) continue;
      let same = 0;
      while (same < length && candidate.charCodeAt(same) === bytes[start + same]) same++;
      if (same === length) return candidate;
    }
    const value = bytes.toString("utf8", start, start + length);
    if (Buffer.byteLength(value) === value.length && known.unshift(value) > MAX_KNOWN) known.pop();
    return value;
  };
}
