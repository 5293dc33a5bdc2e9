import { isUtf8 } from "node:buffer";
import { types, type Type } from "avsc";
import { BadRecordError } from "./bad-record";

const FIXED_WIDTHS: Record<string, number> = { null: 0, boolean: 1, float: 4, double: 8 };

export class Cursor {
  /** Items may take no bytes, so their number needs a bound of its own. */
  itemsLeft: number;

  constructor(
    readonly bytes: Buffer,
    public position: number,
  ) {
    this.itemsLeft = bytes.length;
  }

  long(): number {
    let zigzag = 0;
    for (let scale = 1; scale <= 2 ** 63; scale *= 128) {
      const byte = this.bytes[this.advance(1)];
      zigzag += (byte & 0x7f) * scale;
      if (byte < 0x80) return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw malformed("a number is longer than 64 bits");
  }

  /** Returns the position before the move. */
  advance(length: number): number {
    if (length < 0 || this.position + length > this.bytes.length) throw malformed("a field runs past its end");
    this.position += length;
    return this.position - length;
  }

  string(): string {
    const start = this.advance(this.long());
    return this.bytes.toString("utf8", start, this.position);
  }

  /** Moves past a string, and checks that it is UTF-8. */
  text(): void {
    const start = this.advance(this.long());
    const { bytes, position } = this;
    let highBits = 0;
    for (let index = start; index < position; index++) highBits |= bytes[index];
    if (highBits >= 0x80 && !isUtf8(bytes.subarray(start, position))) {
      throw new BadRecordError("invalid-utf8", "a string of the Avro record is not valid UTF-8");
    }
  }
}

type Skip = (cursor: Cursor) => void;

/**
 * Makes a check that bytes hold exactly one value of `type`. avsc trusts the lengths and counts that it reads, so a few
 * corrupt bytes could make it loop or allocate without end, and it replaces invalid UTF-8 silently.
 */
export function boundsCheck(type: Type): (bytes: Buffer, start: number) => void {
  const skip = skipperFor(type, new Map());
  return (bytes, start) => {
    const cursor = new Cursor(bytes, start);
    skip(cursor);
    if (cursor.position < bytes.length) throw malformed("bytes are left over after it");
  };
}

function skipperFor(type: Type, records: Map<Type, Skip>): Skip {
  if (type instanceof types.RecordType) return records.get(type) ?? recordSkipper(type, records);
  if (type instanceof types.LogicalType) return skipperFor(type.underlyingType, records);
  if (type instanceof types.FixedType) return (cursor) => cursor.advance(type.size);
  if (type instanceof types.ArrayType) return blockSkipper(skipperFor(type.itemsType, records), false);
  if (type instanceof types.MapType) return blockSkipper(skipperFor(type.valuesType as Type, records), true);
  if (type instanceof types.UnwrappedUnionType || type instanceof types.WrappedUnionType) {
    const branches = type.types.map((branch) => skipperFor(branch, records));
    return (cursor) => {
      const branch = branches[cursor.long()];
      if (branch === undefined) throw malformed("a union names a branch that it does not have");
      branch(cursor);
    };
  }
  if (type.typeName === "string") return (cursor) => cursor.text();
  if (type.typeName === "bytes") return (cursor) => cursor.advance(cursor.long());
  const width = FIXED_WIDTHS[type.typeName];
  return width === undefined ? (cursor) => cursor.long() : (cursor) => cursor.advance(width);
}

function recordSkipper(type: types.RecordType, records: Map<Type, Skip>): Skip {
  const fields: Skip[] = [];
  const skip: Skip = (cursor) => {
    for (const field of fields) field(cursor);
  };
  // Known before its fields are, because a record may contain itself.
  records.set(type, skip);
  fields.push(...type.fields.map((field) => skipperFor(field.type, records)));
  return skip;
}

/** Arrays and maps are blocks of counted items. A negative count is followed by the block's size in bytes. */
function blockSkipper(item: Skip, keyed: boolean): Skip {
  return (cursor) => {
    for (let count = cursor.long(); count !== 0; count = cursor.long()) {
      const size = count < 0 ? cursor.long() : undefined;
      const start = cursor.position;
      cursor.itemsLeft -= Math.abs(count);
      if (cursor.itemsLeft < 0) throw malformed("it counts more items than it has bytes");
      for (let left = Math.abs(count); left > 0; left--) {
        if (keyed) cursor.text();
        item(cursor);
      }
      if (size !== undefined && size !== cursor.position - start) throw malformed("a block misstates its size");
    }
  };
}

function malformed(detail: string): BadRecordError {
  return new BadRecordError("invalid-avro", `the Avro record is malformed: ${detail}`);
}
