// `make accuracy`: trains each model with default settings, and prints the table of docs/models.md.
// Each argument picks the rows whose name holds all of its comma-separated words, such as `sentiment140,lsh`.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf } from "../lib/errors";
import type { Evaluation } from "../lib/evaluation/evaluation";
import { markdownRow } from "../lib/format/tables";
import { NEGATIVE, POSITIVE } from "../lib/post";
import { DATASET_SETTINGS } from "../lib/settings/dataset";
import { resolveSettings } from "../lib/settings/setting";
import type { Measurement } from "./accuracy/measure";
import { modelName, ROWS, type Row } from "./accuracy/rows";

const HEADINGS = [
  "Data",
  "Model",
  "Result",
  "Best peer",
  "Calibration error",
  "Manual, all 498",
  "Manual, 359 polar",
  "Training",
  "Peak memory",
  "File",
];

/** Gives whether every target was reached. */
function printTable(picks: string[]): boolean {
  const { data: folder } = resolveSettings(DATASET_SETTINGS);
  if (folder === undefined)
    throw new InputError("Set UNDERTONE_DATA to the folder of data sets that docs/development.md describes.");
  const rows = ROWS.filter(
    (row) => picks.length === 0 || picks.some((pick) => pick.split(",").every((word) => nameOf(row).includes(word))),
  );
  if (rows.length === 0) throw new InputError(`No row has such a name. The rows are: ${ROWS.map(nameOf).join("; ")}.`);
  const present = rows.filter(({ data }) => existsSync(join(folder, data.train)));
  if (present.length === 0)
    throw new InputError(`${folder} holds none of the data sets that docs/development.md describes.`);
  for (const row of rows)
    if (!present.includes(row)) console.error(`Skipping ${nameOf(row)}: there is no ${row.data.train}.`);

  printRow(HEADINGS);
  printRow(HEADINGS.map(() => "---"));
  return present.map((row) => measureAndPrint(folder, row)).every(Boolean);
}

function measureAndPrint(folder: string, row: Row): boolean {
  const call = [join(__dirname, "accuracy", "measure.js"), folder, String(ROWS.indexOf(row))];
  const { test, manual, training, size } = JSON.parse(
    execFileSync(process.execPath, call, { encoding: "utf8" }),
  ) as Measurement;
  const result = 100 * test[row.data.measure];
  const reached = result >= (row.target ?? 0);
  printRow([
    row.data.measure === "accuracy" ? row.data.name : `${row.data.name}, macro recall`,
    modelName(row),
    `${result.toFixed(2)}${reached ? "" : ` (below its floor of ${row.target})`}`,
    row.peer?.toString(),
    test.calibrationError.toFixed(3),
    manual && (100 * manual.accuracy).toFixed(1),
    manual && (100 * polarAccuracy(manual)).toFixed(1),
    training && `${training.seconds.toFixed(0)} s`,
    training && `${(training.peakBytes / 1e9).toFixed(2)} GB`,
    `${(size / 1e6).toFixed(1)} MB`,
  ]);
  return reached;
}

/** Accuracy on the posts that are not neutral, which is all that a two-class model can get right. */
function polarAccuracy({ confusion, perClass }: Evaluation): number {
  const right = confusion[NEGATIVE][NEGATIVE] + confusion[POSITIVE][POSITIVE];
  return right / (perClass[NEGATIVE].support + perClass[POSITIVE].support);
}

function nameOf(row: Row): string {
  return `${row.data.name} ${modelName(row)}`;
}

function printRow(cells: (string | undefined)[]): void {
  console.log(markdownRow(cells.map((cell) => cell ?? "")));
}

try {
  process.exitCode = printTable(process.argv.slice(2).map((pick) => pick.toLowerCase())) ? 0 : 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = error instanceof InputError ? 2 : 1;
}
