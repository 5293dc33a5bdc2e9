import writeExcelFile, { type Cell as SheetCell } from "write-excel-file/node";
import { InputError } from "../lib/errors";
import { formatCount } from "../lib/format/numbers";
import type { Dataset } from "../lib/trends/analysis/dataset";
import type { Question } from "../lib/trends/analysis/scope";
import { allTables, type Cell, type Table } from "../lib/trends/analysis/tables";

const MAX_ROWS = 1_048_576;
const [MIN_WIDTH, MAX_WIDTH] = [10, 80];
const MEASURED_ROWS = 200;
/** XML cannot hold these. */
const UNWRITABLE = /(?![\t\n\r])[\p{Cc}\ufffe\uffff]/gu;

/** The windows, the comparison and the topics as a workbook. Text is stored as text, so none of it runs as a formula. */
export async function asWorkbook(dataset: Dataset, question: Question): Promise<Buffer> {
  const sheets = Object.entries(allTables(dataset, question)).map(([sheet, table]) => {
    if (table.length > MAX_ROWS) {
      throw new InputError(
        `A sheet holds ${formatCount(MAX_ROWS)} rows, which is too few. Choose a longer window, or CSV.`,
      );
    }
    const [heading, ...rows] = table;
    const data = [
      heading.map((name): SheetCell => ({ value: textOf(name), type: String, fontWeight: "bold" })),
      ...rows.map((cells) => cells.map((cell, column) => sheetCell(cell, heading[column]))),
    ];
    return {
      sheet,
      data,
      columns: heading.map((_, column) => ({ width: widthOf(table, column) })),
      stickyRowsCount: 1,
    };
  });
  return writeExcelFile(sheets).toBuffer();
}

function sheetCell(cell: Cell, heading: Cell): SheetCell {
  if (typeof cell !== "string") return cell;
  // A spreadsheet's dates have no zone, so they are what the clocks showed.
  if (heading === "start") return { value: new Date(`${cell.slice(0, 19)}Z`), type: Date, format: "yyyy-mm-dd hh:mm" };
  return { value: textOf(cell), type: String };
}

function textOf(cell: Cell): string {
  return String(cell).replace(UNWRITABLE, "\ufffd");
}

function widthOf(table: Table, column: number): number {
  const lengths = table.slice(0, MEASURED_ROWS).map((cells) => String(cells[column] ?? "").length + 2);
  return Math.min(Math.max(MIN_WIDTH, ...lengths), MAX_WIDTH);
}
