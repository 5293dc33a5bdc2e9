import { basename } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { printable } from "../../lib/format/printable";
import { MODEL_NAMES, readModel } from "../../lib/model-store/model-files";
import type { ClassifyOptions } from "../../lib/models/model";
import { fraction } from "../../lib/settings/parsers";
import type { CsvOptions } from "../../lib/sources/files/spreadsheet-row";
import { Calendar } from "../../lib/trends/analysis/calendar";
import { ALL } from "../../lib/trends/watch";
import { parseWindow } from "../../lib/trends/window-choice";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, filtersFrom, openInput, pathsOrStdin, type InputFlags } from "../input-flags";
import { analyse } from "../trends-analyse";
import { checkDestination, formatOf, writeReport } from "../trends-out";
import { basisNote, reportAsJson, reportAsText } from "../trends-summary";
import { addQueryFlag, addWatchFlag, watchesFrom, type WatchFlag } from "../watch-flag";
import { addRawFlag, withProgressBar, writeOut } from "../write-out";

const NO_MODEL = "none";

interface TrendsFlags extends InputFlags, WatchFlag, ClassifyOptions, CsvOptions {
  query?: string[];
  by?: string;
  window?: number;
  timeZone?: string;
  model?: string;
  reviews?: string;
  json?: boolean;
  out?: string;
}

export function define(command: Command): void {
  command
    .description("Compare a file's posts over time, and find where sentiment turned, and about what.")
    .argument("[files...]", "files of posts with dates, in any order, or - for standard input");
  addQueryFlag(addWatchFlag(command))
    .option("--by <column>", "make a series of each value of this column, such as a brand")
    .option(
      "--window <length>",
      "such as 15m, 1h or 1d; by default one that suits the dates",
      parsedBy((text) => parseWindow(text)),
    )
    .option("--time-zone <zone>", "count days and hours by this place's clocks, such as Europe/Paris; by default UTC")
    .option("--model <model>", `${MODEL_NAMES}, or none for the file's own labels; by default the starter`)
    .option("--neutral-below <confidence>", "answer neutral below this confidence, from 0 to 1", parsedBy(fraction))
    .option("--reviews <file>", "correct the shares by this random, labelled sample of the posts")
    .option("--json", "print the windows, alerts and shares as JSON")
    .option("--out <file>", "write a table (.csv), a workbook (.xlsx) or a page that needs nothing else (.html)")
    .action(trends);
  addInputFlags(addRawFlag(command));
  addExamples(
    command,
    'undertone trends tweets.csv --watch "airline=air france,#af447" --out report.html',
    "undertone trends tweets.csv --by brand --window 1d --time-zone America/New_York --out brands.xlsx",
    "undertone trends tweets.csv --reviews tweets.csv.labels.jsonl",
  );
}

async function trends(files: string[], flags: TrendsFlags): Promise<void> {
  const { by, window, neutralBelow, out } = flags;
  const paths = pathsOrStdin(files);
  const watches = [ALL, ...watchesFrom(flags, flags.query)];
  const calendar = new Calendar(flags.timeZone);
  checkFlags(flags);
  if (out !== undefined) await checkDestination(out, paths.concat(flags.reviews ?? []));
  const { detectLanguage, ...filters } = filtersFrom(flags);
  const { reviews, notes = [] } =
    flags.reviews === undefined ? {} : await (await import("../trends-reviews")).readReviews(flags.reviews, flags);
  const model = flags.model === NO_MODEL ? undefined : await readModel(flags.model);
  const source = openInput(paths, flags, { ignore: model && ["label"], keep: by === undefined ? undefined : [by] });
  const found = await analyse(withProgressBar("Reading", source), {
    ...{ watches, model, calendar, window, by, reviews, neutralBelow },
    isFiltered: Object.values(filters).some((filter) => filter !== undefined),
    keepsSample: out !== undefined && formatOf(out) !== "csv",
  }).finally(() => model?.close());
  const title = paths.map((path) => (path === "-" ? "Standard input" : basename(path))).join(", ");
  const report = { ...found, title, notes: [...found.notes, ...notes] };
  if (out !== undefined) await writeReport(out, report, flags);
  for (const note of report.notes) console.error(printable(note));
  if (flags.json) console.error(basisNote(report));
  await writeOut(`${flags.json ? reportAsJson(report) : reportAsText(report)}\n`);
}

/** Says where a flag cannot do what it may seem to. */
function checkFlags(flags: TrendsFlags): void {
  const { model, neutralBelow, labelColumn, labels, reviews, raw, out, timeZone, since, until } = flags;
  if (timeZone !== undefined && (since ?? until) !== undefined) {
    console.error("--since and --until are in UTC unless they have an offset, as in 2020-04-03T00:00+02:00.");
  }
  if (model === NO_MODEL && neutralBelow !== undefined) {
    throw new InputError("--neutral-below needs a model's confidence, and --model none has no model.");
  }
  if (raw && (out === undefined || formatOf(out) !== "csv")) throw new InputError("--raw is for --out FILE.csv.");
  const namesLabels = (labelColumn !== undefined && labelColumn !== "none") || labels !== undefined;
  if (namesLabels && model !== NO_MODEL && reviews === undefined) {
    console.error(
      "The model labels the posts, so --label-column and --labels are not used. To count the file's own labels, add --model none.",
    );
  }
}
