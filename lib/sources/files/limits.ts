import { InputError } from "../../errors";
import { formatCount } from "../../format/numbers";

/** Characters in one row, line or JSON record. */
export const MAX_ROW_LENGTH = 8_000_000;
export const MAX_COLUMNS = 16_384;
export const MAX_MEMBERS = 500_000;
/** Bytes of XML in a workbook's table of shared strings. */
export const MAX_SHARED_TEXT = 512 * 2 ** 20;
/** Bytes in a page of a Parquet file, unpacked. */
export const MAX_PAGE = 2 ** 30;
/** Text compresses 3 to 20 times, and a test file of one repeated row about 300 times. */
const MAX_EXPANSION = 500;
/** Below this many bytes, any expansion is harmless. */
const FREE_EXPANSION = 64 * 2 ** 20;

export function rowTooLong(line: number): InputError {
  const limit = formatCount(MAX_ROW_LENGTH);
  return new InputError(`the row at line ${line} is longer than the limit of ${limit} characters. Split or remove it.`);
}

export function isTooExpanded(expansion: number): boolean {
  return expansion > MAX_EXPANSION;
}

/** `expansion` is how many times larger these bytes are than the input that they came from. */
export function checkExpansion(bytes: number, expansion: number): void {
  if (bytes <= FREE_EXPANSION || !isTooExpanded(expansion)) return;
  throw new InputError(
    `it expands more than the limit of ${MAX_EXPANSION} times its size. If you trust it, unpack it and read that.`,
  );
}
