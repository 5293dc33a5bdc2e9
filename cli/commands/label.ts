import { basename } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { interruptSignal } from "../../lib/process/interrupt";
import { createLogger } from "../../lib/process/log";
import { MODEL_NAMES, readModel } from "../../lib/model-store/model-files";
import { startProgress } from "../../lib/process/progress";
import { untilAborted } from "../../lib/process/waiting";
import { MONITOR_SETTINGS, type MonitorSettings } from "../../lib/settings/monitor";
import { list } from "../../lib/settings/parsers";
import { resolveSettings } from "../../lib/settings/setting";
import { exportRows, type ExportOptions } from "../../labelling/export";
import { describeGain } from "../../labelling/gain";
import { readLabelFile } from "../../labelling/label-file";
import { openSession } from "../../labelling/open-session";
import type { LabellingSession } from "../../labelling/session";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { addInputFlags, openInput, type InputFlags } from "../input-flags";
import { addRawFlag } from "../write-out";

const BALANCED_NOTE =
  "A balanced file hides the true shares. Export without --balanced for `train --from` and `trends --reviews`.";

interface LabelFlags extends InputFlags, ExportOptions {
  classes?: string[];
  inOrder?: boolean;
  leastConfident?: boolean;
  model?: string;
  saveTo?: string;
  export?: boolean;
}

export function define(command: Command): void {
  command
    .description("Label a random sample of a file's posts by keyboard, in a browser")
    .argument("<file>", "The posts, or - for standard input")
    .option("--classes <names>", "The labels to choose from (default negative,neutral,positive)", parsedBy(classNames))
    .option("--in-order", "Take the posts in the file's order; such labels cannot correct a share")
    .option(
      "--least-confident",
      "Begin with the posts that the model is least sure of; such labels cannot correct a share",
    )
    .option("--model <name>", `For --least-confident, which it implies: ${MODEL_NAMES} (default starter)`)
    .option("--save-to <file>", "Where the labels are kept (default the file's name + .labels.jsonl)")
    .option("--export", "Print the labelled posts in Sentiment140's layout, and serve no page")
    .option("--balanced", "With --export, keep as many posts of each class as the smallest has")
    .action(label);
  addRawFlag(command);
  addSettingFlags(command, MONITOR_SETTINGS);
  addInputFlags(command);
  addExamples(command, "undertone label posts.csv", "undertone label posts.csv --export > labelled.csv");
}

async function label(file: string, flags: LabelFlags): Promise<void> {
  if (file === "-" && flags.saveTo === undefined)
    throw new InputError("Standard input needs --save-to for its labels.");
  const saveTo = flags.saveTo ?? `${file}.labels.jsonl`;
  if (flags.export) return printExport(saveTo, flags);
  if (flags.balanced) throw new InputError("--balanced goes with --export. The page has a box to tick for it.");
  if (flags.raw) throw new InputError("--raw goes with --export.");
  const usesModel = flags.leastConfident || flags.model !== undefined;
  if (usesModel && flags.inOrder) throw new InputError("--in-order does not go with --least-confident or --model.");

  const settings = resolveSettings(MONITOR_SETTINGS, flags);
  const model = usesModel ? await readModel(flags.model) : undefined;
  try {
    const options = {
      file: file === "-" ? "stdin" : basename(file),
      saveTo,
      classes: flags.classes,
      model,
      inOrder: flags.inOrder,
    };
    const source = openInput([file], flags, { ignore: ["label"] });
    const progress = startProgress("Reading");
    const session = await openSession(source, { ...options, onProgress: progress.update }).finally(progress.stop);
    await serve(session, settings).finally(() => session.parts.loader.stop());
  } finally {
    await model?.close();
  }
}

/** Until Ctrl-C, or until the rest of the file turns out to be unreadable. */
async function serve(session: LabellingSession, settings: MonitorSettings): Promise<void> {
  // Loaded here, so that --export and --help do not pay for the server.
  const { serveSite } = await import("../../web/server/serve");
  const { createLabellingSite } = await import("../../labelling/site");
  const { loader, writer } = session.parts;
  const server = await serveSite(createLabellingSite(session), settings, createLogger());
  const interrupted = untilAborted(interruptSignal());
  process.stdout.write(`${server.url}\n`);
  process.stderr.write(`Open that address to label. Labels are saved in ${writer.path}. Ctrl-C stops.\n`);
  process.stderr.write(`${session.state().gain}\n`);
  await Promise.race([interrupted, loader.finished.then(() => interrupted)]).finally(() => server.stop());
  process.stderr.write(`${session.state().gain}\n`);
}

function printExport(saveTo: string, options: ExportOptions): void {
  const { decisions } = readLabelFile(saveTo);
  const rows = exportRows(decisions, options);
  if (rows.length === 0) throw new InputError(`There are no labels in ${saveTo}. Run this without --export first.`);
  process.stdout.write(rows.join(""));
  process.stderr.write(`${options.balanced ? BALANCED_NOTE : describeGain(decisions)}\n`);
}

function classNames(value: string): string[] {
  const names = list(value);
  // In the exported file a number would be read as a polarity: 2 as neutral, 4 as positive.
  if (names.some((name) => Number.isFinite(Number(name)))) throw new Error("must list names, not numbers");
  return names;
}
