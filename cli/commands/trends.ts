import { mkdir, stat, writeFile } from "node:fs/promises";
import { basename, dirname } from "node:path";
import type { Command } from "commander";
import { InputError, messageOf } from "../../lib/errors";
import { counted, formatCount } from "../../lib/format/numbers";
import { inputOf } from "../../lib/models/answer";
import type { ClassifyOptions, Model } from "../../lib/models/model";
import type { Post } from "../../lib/post";
import { MODEL_NAMES, readModel } from "../../lib/model-store/model-files";
import { startProgress } from "../../lib/process/progress";
import { duration } from "../../lib/settings/cluster";
import { fraction } from "../../lib/settings/parsers";
import { sortByDate } from "../../lib/sources/sort-by-date";
import type { PostSource } from "../../lib/sources/source";
import { hashToken } from "../../lib/text/hash";
import { Analysis } from "../../lib/trends/analysis";
import type { TrendsReport } from "../../lib/trends/report";
import { ALL, type Watch } from "../../lib/trends/watch";
import { WindowChoice } from "../../lib/trends/window-choice";
import { MINUTE } from "../../lib/trends/windows";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, pathsOrStdin, type InputFlags } from "../input-flags";
import { reportAsJson, reportAsText } from "../trends-summary";
import { addWatchFlag, watchesFrom, type WatchFlag } from "../watch-flag";
import { withProgressBar, writeOut } from "../write-out";

const BATCH_POSTS = 256;
const MAX_TIED_POSTS = 100_000;

interface TrendsFlags extends InputFlags, WatchFlag, ClassifyOptions {
  window?: number;
  model?: string;
  json?: boolean;
  out?: string;
}

export function define(command: Command): void {
  command
    .description("Count a file's posts over time, and find where sentiment turned, volume surged or a term took off.")
    .argument("[files...]", "files of posts with dates, in any order, or - for standard input");
  addWatchFlag(command)
    .option("--window <length>", "such as 15m, 1h or 1d; by default one that suits the dates", parsedBy(windowLength))
    .option("--model <model>", `${MODEL_NAMES}; by default the starter`)
    .option("--neutral-below <confidence>", "answer neutral below this confidence, from 0 to 1", parsedBy(fraction))
    .option("--json", "print the windows and alerts as JSON")
    .option("--out <file>", "write a report, as one HTML page that needs nothing else")
    .action(trends);
  addInputFlags(command);
  addExamples(command, 'undertone trends tweets.csv --watch "airline=air france,#af447" --out report.html');
}

function windowLength(value: string): number {
  const length = /^[1-9]\d{0,3}[smhd]$/.test(value) ? duration(value) : NaN;
  if (length % MINUTE === 0) return length;
  throw new Error("must be a whole number of minutes, hours or days, such as 15m, 1h or 7d");
}

async function trends(files: string[], flags: TrendsFlags): Promise<void> {
  const paths = pathsOrStdin(files);
  const watches = [ALL, ...watchesFrom(flags)];
  if (flags.out !== undefined) await checkDestination(flags.out, paths);
  const model = await readModel(flags.model);
  const source = withProgressBar("Reading", openInput(paths, flags, { ignore: ["label"] }));
  const found = await analyse(source, watches, model, flags).finally(() => model.close());
  const report = {
    ...found,
    title: paths.map((path) => (path === "-" ? "Standard input" : basename(path))).join(", "),
  };
  if (flags.out !== undefined) await writeReport(flags.out, report);
  for (const note of report.notes) console.error(note);
  await writeOut(`${flags.json ? reportAsJson(report) : reportAsText(report)}\n`);
}

async function checkDestination(path: string, inputs: string[]): Promise<void> {
  const [target, ...sources] = await Promise.all([path, ...inputs].map((name) => stat(name).catch(() => undefined)));
  if (target?.isDirectory()) throw new InputError(`${path} is a folder. Name a file for the report.`);
  if (target?.isFile() && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new InputError(`${path} holds the posts to read. Name another file for the report.`);
  }
}

async function writeReport(path: string, report: TrendsReport): Promise<void> {
  const page = await (await import("../../web/report")).renderReport(report);
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, page);
  } catch (error) {
    throw new InputError(`Cannot write the report to ${path}: ${messageOf(error)}`);
  }
  console.error(`Wrote ${path}`);
}

async function analyse(
  source: PostSource,
  watches: Watch[],
  model: Model,
  { window, neutralBelow }: TrendsFlags,
): Promise<Omit<TrendsReport, "title">> {
  const choice = new WindowChoice();
  const count = { read: 0, undated: 0, classified: 0 };
  async function* surveyed(): PostSource {
    for await (const batch of source) {
      count.read += batch.posts.length;
      for (const { createdAt } of batch.posts) {
        if (createdAt === null) count.undated++;
        else choice.add(createdAt);
      }
      yield batch;
    }
  }

  let analysis: Analysis | undefined;
  let progress: ReturnType<typeof startProgress> | undefined;
  try {
    // Sorting reads everything first, so the window is chosen from all the dates.
    for await (const posts of withTiesOrdered(sortByDate(surveyed()))) {
      analysis ??= new Analysis(watches, window ?? choice.choose());
      const inputs = posts.map(inputOf);
      const verdicts = await model.classifyMany(inputs, { neutralBelow });
      for (const [at, post] of posts.entries()) analysis.add(post, inputs[at].features, verdicts[at].label);
      (progress ??= startProgress("Classifying")).update((count.classified += posts.length) / count.read);
    }
  } finally {
    progress?.stop();
  }
  if (analysis === undefined) throw new InputError("There are no posts to count.");
  const found = analysis.finish();
  const unmatched = watches.filter(({ name }) => Object.keys(found.totals[name]).length === 0);
  const notes = [
    `Labels are the answers of the model ${model.id} (${model.kind}).`,
    ...datesNote(count),
    ...unmatched.map(({ name }) => `No post matches the watch ${name}.`),
  ];
  return { ...found, notes };
}

/** Orders posts with equal dates by their text's hash, so that the order of a file's rows changes nothing. */
async function* withTiesOrdered(sorted: PostSource): AsyncGenerator<Post[]> {
  const held: Post[] = [];
  function* release(): Generator<Post[]> {
    const keyed = held
      .splice(0)
      .map((post) => ({ post, time: post.createdAt ?? Number.MAX_SAFE_INTEGER, hash: hashToken(post.text) }));
    keyed.sort((one, other) => one.time - other.time || one.hash - other.hash);
    while (keyed.length > 0) yield keyed.splice(0, BATCH_POSTS).map(({ post }) => post);
  }
  for await (const { posts } of sorted) {
    for (const post of posts) {
      const isTie = post.createdAt !== null && post.createdAt === held.at(-1)?.createdAt;
      if (held.length >= (isTie ? MAX_TIED_POSTS : BATCH_POSTS)) yield* release();
      held.push(post);
    }
  }
  yield* release();
}

function datesNote({ read, undated }: { read: number; undated: number }): string[] {
  if (undated === 0) return [];
  if (undated < read) {
    return [
      `There is no date for ${formatCount(undated)} of ${counted(read, "post")}. Those count in the totals, but in no window or alert.`,
    ];
  }
  return [
    "There are no dates, so there are totals but no windows or alerts. If a column holds dates, name it with --date-column.",
  ];
}
