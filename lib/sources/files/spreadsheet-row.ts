/** Without this at its start, Excel reads a CSV file in the machine's own code page. */
export const BYTE_ORDER_MARK = "\uFEFF";

/** Apostrophes may come first, so that a cell which already looks guarded gets one more, and reads back as it was. */
const FORMULA = /^'*([\t\r]|\s*[=+\-@＝＋－＠])/;
const SIGNED_NUMBER = /^'*[+-]\d+([.,]\d+)?(e[+-]?\d+)?$/i;
/** Semicolons and tabs too, because a spreadsheet in another locale splits at them. */
const NEEDS_QUOTES = /[",;\t\r\n]/;

export interface CsvOptions {
  /** Write cells as they are, with no formula guard. */
  raw?: boolean;
}

/** Puts an apostrophe before a cell that a spreadsheet would run as a formula. Every CSV writer calls this. */
export function guardFormula(cell: string): string {
  // Most cells start with a letter or a digit, which is quicker to see than to match.
  if (isAlphanumeric(cell.charCodeAt(0))) return cell;
  return FORMULA.test(cell) && !SIGNED_NUMBER.test(cell) ? `'${cell}` : cell;
}

/** The inverse of `guardFormula`, or undefined for a cell that it cannot have written. */
export function unguardFormula(cell: string): string | undefined {
  if (guardFormula(cell) === cell) return cell;
  return cell.startsWith("'") ? cell.slice(1) : undefined;
}

/** A CSV row with its line end. */
export function spreadsheetRow(cells: readonly string[], { raw }: CsvOptions = {}): string {
  return `${(raw ? cells : cells.map(guardFormula)).map(quoteIfNeeded).join(",")}\r\n`;
}

function isAlphanumeric(code: number): boolean {
  return (code >= 0x30 && code <= 0x39) || ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a);
}

function quoteIfNeeded(cell: string): string {
  return NEEDS_QUOTES.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
