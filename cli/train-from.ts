import { InputError } from "../lib/errors";
import type { Evaluation } from "../lib/evaluation/evaluation";
import { formatEvaluation } from "../lib/evaluation/format";
import { Tally } from "../lib/evaluation/tally";
import { detach } from "../lib/format/clip";
import { counted, formatPercent } from "../lib/format/numbers";
import { adaptModel } from "../lib/model-store/adapt";
import { openModel, readCheckedModel } from "../lib/model-store/model-files";
import { writeModel } from "../lib/model-store/write-model";
import type { AdaptReport, LabelledText } from "../lib/models/adapted/adapt";
import { textKeyOf } from "../lib/models/adapted/file";
import { inputOf } from "../lib/models/input";
import type { Model } from "../lib/models/model";
import { OPTION_NAMES } from "../lib/models/train-options";
import { startProgress } from "../lib/process/progress";
import { flagName } from "../lib/settings/setting";
import type { LabelMeanings } from "../lib/sources/fields/labels";
import type { PostSource } from "../lib/sources/source";
import { formatClasses, formatWritten, type Written } from "./train-summary";

export interface AdaptFlags {
  out: string;
  holdout?: number;
  json?: boolean;
  labels?: LabelMeanings;
}

/** What `train --from --json` prints. */
interface AdaptResult extends AdaptReport, Written {
  holdout?: Evaluation;
}

/** `train --from`. */
export async function trainFrom(name: string, open: () => PostSource, flags: AdaptFlags): Promise<void> {
  const unused = [...OPTION_NAMES, "grid", "folds", "metric"].find(
    (option) => Reflect.get(flags, option) !== undefined,
  );
  if (unused !== undefined) {
    throw new InputError(`${flagName(unused)} is for a model that is trained from nothing. Drop it, or drop --from.`);
  }
  const given = await readCheckedModel(name, { labels: flags.labels });
  const { posts, unlabelled } = await readAll(open());
  const isHeld = ({ text }: LabelledText): boolean => textKeyOf(text) / 2 ** 48 < (flags.holdout ?? 0);
  const heldOut = posts.filter(isHeld);
  if (flags.holdout !== undefined && heldOut.length === 0) {
    throw new InputError(
      `Too few rows: --holdout ${flags.holdout} of ${counted(posts.length, "post")} holds out none.`,
    );
  }
  const progress = startProgress("Adapting");
  const { bytes, report } = await adaptModel(
    given.bytes,
    posts.filter((post) => !isHeld(post)),
    { onProgress: progress.update },
  ).finally(progress.stop);
  const model = await openModel(bytes);
  const holdout = await evaluateOn(model, heldOut).finally(() => model.close());
  await writeModel(flags.out, bytes);

  const seconds = Number(process.uptime().toFixed(2));
  const result: AdaptResult = {
    model: model.id,
    path: flags.out,
    size: model.size,
    seconds,
    ...report,
    unlabelled,
    holdout,
  };
  process.stdout.write(flags.json ? `${JSON.stringify(result)}\n` : formatResult(result));
  for (const note of notesOn(report, given.model, name)) process.stderr.write(`${note}\n`);
}

async function readAll(source: PostSource): Promise<{ posts: LabelledText[]; unlabelled: number }> {
  const read = { posts: [] as LabelledText[], unlabelled: 0 };
  for await (const { posts } of source) {
    for (const { text, label } of posts) {
      if (label === null) read.unlabelled++;
      else read.posts.push({ text: detach(text), label });
    }
  }
  if (read.unlabelled > 0) process.stderr.write(`Left out ${counted(read.unlabelled, "post")} with no label.\n`);
  return read;
}

async function evaluateOn(model: Model, posts: LabelledText[]): Promise<Evaluation | undefined> {
  if (posts.length === 0) return undefined;
  const tally = new Tally(model.labels);
  for (const [at, verdict] of (await model.classifyMany(posts.map(inputOf))).entries())
    tally.add(posts[at].label, verdict);
  return tally.report();
}

function formatResult(result: AdaptResult): string {
  const { base, trainedOn, validation, holdout } = result;
  const lines = [
    formatWritten(result),
    `Adapted     ${base} to ${counted(trainedOn, "post")}: ${formatClasses(result)}`,
    `Validation  accuracy ${formatPercent(validation.accuracy)}, against ${formatPercent(validation.baseAccuracy)} before; each post was scored by a fit that left it out`,
  ];
  if (holdout)
    lines.push("", "On the held-out posts, which had no part in training:", formatEvaluation(holdout).trimEnd());
  return `${lines.join("\n")}\n`;
}

function notesOn({ base, classes }: AdaptReport, given: Model, name: string): string[] {
  const added = classes.filter(({ label }) => !given.labels.includes(label));
  return [
    base !== given.id &&
      `${name} was itself adapted, so this began again from its base, ${base}, with only these posts.`,
    added.length > 0 &&
      `${name} lacks some labels, which were learned from these posts alone: ${formatClasses({ classes: added })}. ` +
        "If they are other names for its own, say so with --labels.",
  ].filter((note) => note !== false);
}
