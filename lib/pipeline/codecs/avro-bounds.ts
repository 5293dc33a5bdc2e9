import { types, type Type } from "avsc";
import { Cursor, malformed } from "./cursor";

const FIXED_WIDTHS: Record<string, number> = { null: 0, boolean: 1, float: 4, double: 8 };

type Skip = (cursor: Cursor) => void;

/**
 * Makes a check that bytes hold exactly one value of `type`. avsc trusts the lengths and counts that it reads, so a few
 * corrupt bytes could make it loop or allocate without end, and it replaces invalid UTF-8 silently.
 */
export function boundsCheck(type: Type): (bytes: Buffer, start: number) => void {
  const skip = boundsSkipper(type);
  return (bytes, start) => {
    const cursor = new Cursor(bytes, start);
    skip(cursor);
    cursor.requireEnd();
  };
}

/** The same check, for a value that others follow. */
export function boundsSkipper(type: Type): Skip {
  return skipperFor(type, new Map());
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
  if (type.typeName === "string") return (cursor) => cursor.skipString();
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
        if (keyed) cursor.skipString();
        item(cursor);
      }
      if (size !== undefined && size !== cursor.position - start) throw malformed("a block misstates its size");
    }
  };
}
