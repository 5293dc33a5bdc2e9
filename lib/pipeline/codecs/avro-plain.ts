// Other producers' Avro as plain values. avsc ignores a time's unit, wraps some unions, and throws on a long above 2^53,
// which a tweet's id is.
import { Type, types, type Schema } from "avsc";
import { Cursor } from "./cursor";

const NANOSECONDS_PER_MILLISECOND = 1_000_000n;
/** By logical type. A local time is taken as UTC, like any other time without a zone. */
const NANOSECONDS_PER_UNIT = new Map([
  ["date", 86_400_000_000_000n],
  ["timestamp-micros", 1000n],
  ["local-timestamp-micros", 1000n],
  ["timestamp-nanos", 1n],
  ["local-timestamp-nanos", 1n],
]);

const timeUnits = new WeakMap<Type, bigint>();
const schemasWithTimeUnits = new WeakSet<Type>();

type Read = (cursor: Cursor) => unknown;

/** Undefined if it is no Avro schema. `referenced` are the schemas that define the names which it uses. */
export function parseWriterSchema(text: string, referenced: string[] = []): Type | undefined {
  let hasTimeUnits = false;
  function typeHook(schema: Schema): Type | undefined {
    const { type: name, logicalType = "" } = schema as { type?: unknown; logicalType?: string };
    const unit = NANOSECONDS_PER_UNIT.get(logicalType);
    if (unit === undefined || (name !== "long" && name !== "int")) return undefined;
    const type = Type.forSchema({ type: name });
    timeUnits.set(type, unit);
    hasTimeUnits = true;
    return type;
  }

  try {
    const options = { registry: {}, typeHook, omitRecordMethods: true };
    for (const other of referenced) Type.forSchema(JSON.parse(other) as Schema, options);
    const type = Type.forSchema(JSON.parse(text) as Schema, options);
    if (hasTimeUnits) schemasWithTimeUnits.add(type);
    return type;
  } catch {
    return undefined;
  }
}

/** Whether a schema from `parseWriterSchema` has a time in a unit other than milliseconds. */
export function hasOtherTimeUnits(type: Type): boolean {
  return schemasWithTimeUnits.has(type);
}

/**
 * Reads bytes that have passed `boundsCheck`. A union gives its branch's value, a time milliseconds, and a long that no
 * double holds a string of its digits.
 */
export function plainReader(type: Type): (bytes: Buffer, start: number) => unknown {
  const read = readerFor(type, new Map());
  return (bytes, start) => read(new Cursor(bytes, start));
}

function readerFor(type: Type, records: Map<Type, Read>): Read {
  if (type instanceof types.RecordType) return records.get(type) ?? recordReader(type, records);
  if (type instanceof types.UnwrappedUnionType || type instanceof types.WrappedUnionType) {
    const branches = type.types.map((branch) => readerFor(branch, records));
    return (cursor) => branches[cursor.long()](cursor);
  }
  if (type instanceof types.ArrayType) {
    const item = readerFor(type.itemsType, records);
    return (cursor) => readBlocks(cursor, () => item(cursor));
  }
  if (type instanceof types.MapType) {
    const value = readerFor(type.valuesType as Type, records);
    return (cursor) => Object.fromEntries(readBlocks(cursor, () => [cursor.string(), value(cursor)]));
  }
  const unit = timeUnits.get(type);
  if (unit !== undefined) return (cursor) => Number((readLong(cursor) * unit) / NANOSECONDS_PER_MILLISECOND);
  if (type.typeName === "long") return (cursor) => exactly(readLong(cursor));
  return (cursor) => {
    const decoded: { value: unknown; offset: number } = type.decode(cursor.bytes, cursor.position);
    cursor.position = decoded.offset;
    return decoded.value;
  };
}

function recordReader(type: types.RecordType, records: Map<Type, Read>): Read {
  const fields: [name: string, read: Read][] = [];
  const read: Read = (cursor) => Object.fromEntries(fields.map(([name, field]) => [name, field(cursor)]));
  // Known before its fields are, because a record may contain itself.
  records.set(type, read);
  for (const field of type.fields) fields.push([field.name, readerFor(field.type, records)]);
  return read;
}

function readBlocks<Item>(cursor: Cursor, readItem: () => Item): Item[] {
  const items: Item[] = [];
  for (let count = cursor.long(); count !== 0; count = cursor.long()) {
    if (count < 0) cursor.long(); // the block's size in bytes
    for (let left = Math.abs(count); left > 0; left--) items.push(readItem());
  }
  return items;
}

function readLong(cursor: Cursor): bigint {
  let zigzag = 0n;
  for (let shift = 0n; ; shift += 7n) {
    const byte = cursor.bytes[cursor.advance(1)];
    zigzag |= BigInt(byte & 0x7f) << shift;
    if (byte < 0x80) return (zigzag >> 1n) ^ -(zigzag & 1n);
  }
}

function exactly(long: bigint): number | string {
  return Number.isSafeInteger(Number(long)) ? Number(long) : String(long);
}
