/** Without this at its start, Excel reads a CSV file in the machine's own code page. */
export const BYTE_ORDER_MARK = "\uFEFF";

const FORMULA = /^([\t\r]|\s*[=+\-@＝＋－＠])/;
const SIGNED_NUMBER = /^[+-]\d+([.,]\d+)?(e[+-]?\d+)?$/i;
/** Semicolons and tabs too, because a spreadsheet in another locale splits at them. */
const NEEDS_QUOTES = /[",;\t\r\n]/;

/** A CSV row with its line end. A cell that a spreadsheet would run as a formula gets an apostrophe before it. */
export function spreadsheetRow(cells: readonly string[]): string {
  return `${cells.map(spreadsheetCell).join(",")}\r\n`;
}

function spreadsheetCell(cell: string): string {
  const inert = FORMULA.test(cell) && !SIGNED_NUMBER.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
