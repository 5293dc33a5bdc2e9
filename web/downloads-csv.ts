import { BYTE_ORDER_MARK, spreadsheetRow, type CsvOptions } from "../lib/sources/files/spreadsheet-row";
import type { Dataset } from "../lib/trends/analysis/dataset";
import type { Question } from "../lib/trends/analysis/scope";
import { windowTable } from "../lib/trends/analysis/tables";

/** The windows as CSV. It has a byte order mark only where Excel needs one, because other programs stumble on it. */
export function asCsv(dataset: Dataset, question: Question, options?: CsvOptions): string {
  const rows = windowTable(dataset, question).map((cells) => cells.map((cell) => String(cell ?? "")));
  const text = rows.map((cells) => spreadsheetRow(cells, options)).join("");
  return /[^\0-\x7f]/.test(text) ? BYTE_ORDER_MARK + text : text;
}
