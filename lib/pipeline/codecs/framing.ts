import type { RecordHeader } from "../../stream/transport";

// Confluent's wire formats. A schema is named before the value, or in a header with nothing before the value:
//   by id:                 0x00, then the id as four bytes
//   by GUID (header only): 0x01, then the GUID's sixteen bytes
export const MAGIC_BYTE = 0;
export const PREFIX_BYTES = 5;
const GUID_MAGIC_BYTE = 1;
const GUID_END = 17;
const SCHEMA_HEADER = "__value_schema_id";

export interface Frame {
  /** A string is a GUID. */
  schemaId: number | string;
  /** Where the encoded value starts. */
  start: number;
}

/** Undefined for a record that names no schema. */
export function frameOf(value: Buffer, headers?: RecordHeader[]): Frame | undefined {
  const header = headers?.findLast(({ key }) => key === SCHEMA_HEADER)?.value;
  const named = header ? (schemaIdIn(header) ?? guidIn(header)) : undefined;
  if (named !== undefined) return { schemaId: named, start: 0 };
  const schemaId = schemaIdIn(value);
  return schemaId === undefined ? undefined : { schemaId, start: PREFIX_BYTES };
}

/** The schema id that `bytes` start with, if any. */
export function schemaIdIn(bytes: Buffer): number | undefined {
  return bytes.length >= PREFIX_BYTES && bytes[0] === MAGIC_BYTE ? bytes.readInt32BE(1) : undefined;
}

function guidIn(bytes: Buffer): string | undefined {
  if (bytes.length < GUID_END || bytes[0] !== GUID_MAGIC_BYTE) return undefined;
  return bytes.toString("hex", 1, GUID_END).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
