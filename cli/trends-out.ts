import { stat } from "node:fs/promises";
import { extname } from "node:path";
import { InputError, messageOf } from "../lib/errors";
import { replaceFile } from "../lib/process/replace-file";
import type { CsvOptions } from "../lib/sources/files/spreadsheet-row";
import type { TrendsReport } from "../lib/trends/report";
import { formatWindow } from "../lib/trends/window-choice";

type Format = "html" | "csv" | "xlsx";

/** Any ending but those of the tables gives a page, as it always has. */
export function formatOf(path: string): Format {
  const ending = extname(path).toLowerCase();
  return ending === ".csv" ? "csv" : ending === ".xlsx" ? "xlsx" : "html";
}

export async function checkDestination(path: string, inputs: string[]): Promise<void> {
  const [target, ...sources] = await Promise.all([path, ...inputs].map((name) => stat(name).catch(() => undefined)));
  if (target?.isDirectory()) throw new InputError(`${path} is a folder. Name a file for the report.`);
  if (target?.isFile() && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new InputError(`${path} holds the posts to read. Name another file for the report.`);
  }
}

export async function writeReport(path: string, report: TrendsReport, options: CsvOptions): Promise<void> {
  const format = formatOf(path);
  const contents = await contentsOf(report, format, options);
  try {
    await replaceFile(path, contents);
  } catch (error) {
    throw new InputError(`Cannot write the report to ${path}: ${messageOf(error)}`);
  }
  const isMisnamed = format === "html" && !/^(\.x?html?)?$/i.test(extname(path));
  console.error(
    `Wrote ${path}${isMisnamed ? ", which is an HTML page. For a table, end its name in .csv or .xlsx." : ""}`,
  );
}

async function contentsOf(report: TrendsReport, format: Format, options: CsvOptions): Promise<string | Buffer> {
  const question = { window: formatWindow(report.windowMs) };
  if (format === "html") return (await import("../web/report")).renderReport(report);
  if (format === "csv") return (await import("../web/downloads-csv")).asCsv(report.dataset, question, options);
  return (await import("../web/downloads-xlsx")).asWorkbook(report.dataset, question);
}
