import { join } from "node:path";
import { replaceFile } from "../../lib/process/replace-file";
import { BYTE_ORDER_MARK, spreadsheetRow } from "../../lib/sources/files/spreadsheet-row";
import type { Cell, Table } from "./blocks";
import { reportHtml } from "./html";
import { fileOf, type Results } from "./results";

/** Writes the report, with its results, tables and charts beside it. */
export async function writeResults(folder: string, results: Results): Promise<void> {
  const files = new Map<string, string>();
  const studies = results.studies.map((study) => ({
    ...study,
    blocks: study.blocks.map((block) => {
      if (block.type !== "table" && block.type !== "figure") return block;
      const file = fileOf(study, block);
      files.set(file, block.type === "table" ? csvOf(block) : block.svg);
      return { ...block, svg: undefined, file };
    }),
  }));
  files.set("results.json", `${JSON.stringify({ ...results, studies }, null, 1)}\n`);
  files.set("report.html", reportHtml(results));
  for (const [file, content] of files) await replaceFile(join(folder, file), content);
}

/** On the page, an empty first cell repeats the one above. A program that reads the file needs it in every row. */
function csvOf({ columns, rows }: Table): string {
  const text = (cell: Cell): string => (typeof cell === "number" ? String(Number(cell.toFixed(6))) : (cell ?? ""));
  let group: Cell = "";
  const filled = rows.map(([first, ...others]) => [(group = first === "" ? group : first), ...others].map(text));
  return (
    BYTE_ORDER_MARK + [columns.map(({ title }) => title), ...filled].map((cells) => spreadsheetRow(cells)).join("")
  );
}
