import type { Prediction } from "../../schemas/records";
import type { FileContents } from "../process/replace-file";
import type { ExportFormat } from "../settings/export";
import { spreadsheetRow, type CsvOptions } from "../sources/files/spreadsheet-row";
import { PREDICTION_COLUMNS } from "./columns";
import { isoTime } from "./iso-time";
import { parquetFile } from "./parquet";

const LINES_PER_WRITE = 1000;

/** A line of `tail --json`. */
export function jsonPrediction(prediction: Prediction): string {
  const { createdAt, classifiedAt } = prediction;
  return JSON.stringify({ ...prediction, createdAt: isoTime(createdAt), classifiedAt: isoTime(classifiedAt) });
}

/** A whole file of these predictions. */
export function fileOf(predictions: Prediction[], format: ExportFormat, csv: CsvOptions = {}): FileContents {
  if (format === "parquet") return parquetFile(PREDICTION_COLUMNS, [predictions]);
  if (format === "jsonl") return lines("", predictions, (prediction) => `${jsonPrediction(prediction)}\n`);
  const header = spreadsheetRow(PREDICTION_COLUMNS.map(({ name }) => name));
  return lines(header, predictions, (prediction) => spreadsheetRow(cellsOf(prediction), csv));
}

function cellsOf(prediction: Prediction): string[] {
  return PREDICTION_COLUMNS.map(({ name, type }) => {
    const value = prediction[name] ?? "";
    if (typeof value === "string") return value;
    return type === "time" ? (isoTime(value as number) ?? "") : JSON.stringify(value);
  });
}

function* lines(header: string, rows: Prediction[], lineOf: (row: Prediction) => string): Generator<string> {
  yield header;
  for (let start = 0; start < rows.length; start += LINES_PER_WRITE) {
    yield rows
      .slice(start, start + LINES_PER_WRITE)
      .map(lineOf)
      .join("");
  }
}
