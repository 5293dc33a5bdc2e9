import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { adviseOnLabels } from "../label-advice";
import { formatEvaluation } from "../../lib/evaluation/format";
import { Tally } from "../../lib/evaluation/tally";
import { counted } from "../../lib/format/numbers";
import { inputOf } from "../../lib/models/input";
import { MODEL_NAMES, readModel } from "../../lib/model-store/model-files";
import { startProgress } from "../../lib/process/progress";
import { fraction } from "../../lib/settings/parsers";
import type { FileReport } from "../../lib/sources/files/report";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, type InputFlags } from "../input-flags";
import { noteUnnamedLabels } from "../unnamed-labels";

interface EvaluateFlags extends InputFlags {
  model?: string;
  neutralBelow?: number;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .description("Score a model against labelled posts")
    .argument("<file...>", "files of labelled posts, or - for standard input")
    .option("--model <model>", `${MODEL_NAMES}; by default the starter`)
    .option("--neutral-below <p>", "answer neutral when the confidence is below this", parsedBy(fraction))
    .option("--json", "print the figures as JSON")
    .action(evaluate);
  addInputFlags(command);
  addExamples(
    command,
    "undertone evaluate test.csv --model tweets.model",
    "undertone evaluate three-classes.csv --model two-classes.model --neutral-below 0.7 --json",
  );
}

async function evaluate(paths: string[], flags: EvaluateFlags): Promise<void> {
  const model = await readModel(flags.model, { labels: flags.labels });
  noteUnnamedLabels(model);
  const options = { neutralBelow: flags.neutralBelow };
  const tally = new Tally(model.labels);
  let unlabelled = 0;
  const reports: FileReport[] = [];
  const onFinished = (report: FileReport): unknown => reports.push(report);
  const progress = startProgress("Evaluating");
  try {
    for await (const batch of openInput(paths, flags, { ignore: ["id", "date"], prefer: "test", onFinished })) {
      const posts = batch.posts.flatMap(({ text, label }) => (label === null ? [] : [{ text, label }]));
      const verdicts = await model.classifyMany(posts.map(inputOf), options);
      for (const [at, verdict] of verdicts.entries()) tally.add(posts[at].label, verdict);
      unlabelled += batch.posts.length - posts.length;
      progress.update(batch.progress ?? 0);
    }
  } finally {
    progress.stop();
  }

  const evaluation = tally.report();
  if (evaluation.count === 0 && unlabelled === 0) throw new InputError("There are no posts to evaluate.");
  if (evaluation.count === 0) {
    throw new InputError(
      "No post has a label. Name its column with --label-column, or classify with `undertone predict`.",
    );
  }
  if (unlabelled > 0) process.stderr.write(`${counted(unlabelled, "post")} left out for having no label\n`);
  process.stdout.write(
    flags.json ? `${JSON.stringify({ ...evaluation, model: model.id })}\n` : formatEvaluation(evaluation),
  );
  const advice = adviseOnLabels(evaluation, reports.at(0)?.labels);
  if (advice) process.stderr.write(`${advice}\n`);
}
