// One-dimensional arrays in PostgreSQL's binary format, which neither side has to escape or parse. All is big-endian:
//   dimensions (1), has nulls, element type, length, first index (1); then each element's size (-1 for null) and bytes
import { maxUtf8Length, writeUtf8 } from "../text/utf8";

const HEADER_BYTES = 20;
const SIZE_BYTES = 4;
const TYPE_IDS = { text: 25, float8: 701 };

/** PostgreSQL's text holds neither NUL nor half of a surrogate pair. Both become U+FFFD. */
export function textArray(values: (string | null)[]): Buffer {
  const room = values.reduce((sum, value) => sum + SIZE_BYTES + (value === null ? 0 : maxUtf8Length(value)), 0);
  return arrayOf(values, TYPE_IDS.text, room, (value, bytes, at) =>
    writeUtf8(value.includes("\0") ? value.replaceAll("\0", "\uFFFD") : value, bytes, at),
  );
}

export function numberArray(values: (number | null)[]): Buffer {
  const room = values.length * (SIZE_BYTES + Float64Array.BYTES_PER_ELEMENT);
  return arrayOf(values, TYPE_IDS.float8, room, (value, bytes, at) => bytes.writeDoubleBE(value, at) - at);
}

/** `write` gives the number of bytes that it wrote. */
function arrayOf<Value>(
  values: (Value | null)[],
  typeId: number,
  room: number,
  write: (value: Value, bytes: Buffer, at: number) => number,
): Buffer {
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + room);
  let end = 0;
  for (const field of [1, Number(values.includes(null)), typeId, values.length, 1])
    end = bytes.writeInt32BE(field, end);
  for (const value of values) {
    const size = value === null ? -1 : write(value, bytes, end + SIZE_BYTES);
    end = bytes.writeInt32BE(size, end) + Math.max(size, 0);
  }
  return bytes.subarray(0, end);
}
