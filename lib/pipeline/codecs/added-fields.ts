// How an earlier release's schema differs from this release's. A release only ever adds optional fields.
import { types, type Type } from "avsc";

/**
 * The names of the fields that `own` has and `earlier` lacks, at any depth. Undefined if the two differ in any other way,
 * or one of those fields is required.
 */
export function fieldsAddedSince(earlier: Type, own: Type): string[] | undefined {
  if (earlier.equals(own)) return [];
  if (earlier instanceof types.ArrayType && own instanceof types.ArrayType) {
    return fieldsAddedSince(earlier.itemsType, own.itemsType);
  }
  if (earlier instanceof types.UnwrappedUnionType && own instanceof types.UnwrappedUnionType) {
    if (earlier.types.length !== own.types.length) return undefined;
    return allOf(earlier.types.map((branch, index) => fieldsAddedSince(branch, own.types[index])));
  }
  if (!(earlier instanceof types.RecordType && own instanceof types.RecordType)) return undefined;
  if (earlier.name !== own.name || earlier.fields.some(({ name }) => own.field(name) === undefined)) return undefined;
  return allOf(
    own.fields.map((field) => {
      const former = earlier.field(field.name) as types.Field | undefined;
      if (former !== undefined) return fieldsAddedSince(former.type, field.type);
      return field.defaultValue() === undefined ? undefined : [field.name];
    }),
  );
}

/** If `own` is `earlier` followed by fields that are null by default: the bytes of those nulls. */
export function nullsToAppend(earlier: Type, own: Type): Buffer | undefined {
  if (!(earlier instanceof types.RecordType && own instanceof types.RecordType)) return undefined;
  const isStart = earlier.fields.every(
    ({ name, type }, index) => own.fields[index]?.name === name && own.fields[index].type.equals(type),
  );
  const added = own.fields.slice(earlier.fields.length);
  if (earlier.name !== own.name || !isStart || added.some((field) => field.defaultValue() !== null)) return undefined;
  return Buffer.concat(added.map(({ type }) => type.toBuffer(null)));
}

function allOf(parts: (string[] | undefined)[]): string[] | undefined {
  return parts.every((part) => part !== undefined) ? [...new Set(parts.flat())] : undefined;
}
