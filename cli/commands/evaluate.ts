import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { adviseOnLabels } from "../label-advice";
import { compare, formatComparison, shareErrorOf } from "../../lib/evaluation/comparison";
import { formatEvaluation } from "../../lib/evaluation/format";
import { Tally } from "../../lib/evaluation/tally";
import { counted, formatCount } from "../../lib/format/numbers";
import { printable } from "../../lib/format/printable";
import { inputOf } from "../../lib/models/input";
import type { Model } from "../../lib/models/model";
import { MODEL_NAMES, readModel } from "../../lib/model-store/model-files";
import { startProgress } from "../../lib/process/progress";
import { fraction } from "../../lib/settings/parsers";
import type { FileReport } from "../../lib/sources/files/report";
import type { PostSource } from "../../lib/sources/source";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, type InputFlags } from "../input-flags";
import { withLabelFiles } from "../labelling-input";
import { noteUnnamedLabels } from "../unnamed-labels";

interface EvaluateFlags extends InputFlags {
  model?: string;
  against?: string;
  neutralBelow?: number;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .description("Score a model against labelled posts")
    .argument("<file...>", "files of labelled posts, or - for standard input")
    .option("--model <model>", `${MODEL_NAMES}; by default the starter`)
    .option("--against <model>", "score this model on the same posts too, and test whether the two differ")
    .option("--neutral-below <p>", "answer neutral when the confidence is below this", parsedBy(fraction))
    .option("--json", "print the figures as JSON")
    .action(evaluate);
  addInputFlags(command);
  addExamples(
    command,
    "undertone evaluate test.csv --model tweets.model",
    "undertone evaluate test.csv --model mine.model --against starter",
    "undertone evaluate three-classes.csv --model two-classes.model --neutral-below 0.7 --json",
  );
}

async function evaluate(paths: string[], flags: EvaluateFlags): Promise<void> {
  const models = [await readModel(flags.model, { labels: flags.labels })];
  if (flags.against !== undefined) models.push(await readModel(flags.against, { labels: flags.labels }));
  for (const model of models) noteUnnamedLabels(model);
  const reports: FileReport[] = [];
  const onFinished = (report: FileReport): unknown => reports.push(report);
  const source = withLabelFiles(paths, (others) =>
    openInput(others, flags, { ignore: ["id", "date"], prefer: "test", onFinished }),
  );
  const { tallies, wins, losses, unlabelled, learned } = await score(source, models, flags);

  const evaluations = tallies.map((tally) => tally.report());
  const [evaluation] = evaluations;
  if (evaluation.count === 0 && unlabelled === 0) throw new InputError("There are no posts to evaluate.");
  if (evaluation.count === 0) {
    throw new InputError(
      "No post has a label. Name its column with --label-column, or classify with `undertone predict`.",
    );
  }
  if (unlabelled > 0) process.stderr.write(`${counted(unlabelled, "post")} left out for having no label\n`);
  if (learned > 0) {
    process.stderr.write(
      `A model was adapted to ${formatCount(learned)} of these posts, so its figures flatter it. Score it on others.\n`,
    );
  }
  const against = models.length > 1 ? { model: models[1].id, ...compare(evaluations[1], wins, losses) } : undefined;
  if (flags.json) {
    const figures = { ...evaluation, shareError: shareErrorOf(evaluation), model: models[0].id, against };
    process.stdout.write(`${JSON.stringify(figures)}\n`);
  } else {
    const names = [flags.model, flags.against].map((name) => printable(name ?? models[0].id));
    process.stdout.write(against ? formatComparison(names, evaluations, against) : formatEvaluation(evaluation));
  }
  const advice = adviseOnLabels(evaluation, reports.at(0)?.labels);
  if (advice) process.stderr.write(`${advice}\n`);
}

interface Scores {
  tallies: Tally[];
  /** Posts that only the first model got right, and only the last. */
  wins: number;
  losses: number;
  unlabelled: number;
  /** Posts that a model was adapted to. */
  learned: number;
}

async function score(source: PostSource, models: Model[], { neutralBelow }: EvaluateFlags): Promise<Scores> {
  const tallies = models.map(({ labels }) => new Tally(labels));
  const scores = { tallies, wins: 0, losses: 0, unlabelled: 0, learned: 0 };
  const progress = startProgress("Evaluating");
  try {
    for await (const batch of source) {
      const posts = batch.posts.flatMap(({ text, label }) => (label === null ? [] : [{ text, label }]));
      const inputs = posts.map(inputOf);
      const verdicts = await Promise.all(models.map((model) => model.classifyMany(inputs, { neutralBelow })));
      for (const [at, { text, label }] of posts.entries()) {
        for (const [place, tally] of tallies.entries()) tally.add(label, verdicts[place][at]);
        const lead = Number(verdicts[0][at].label === label) - Number(verdicts[models.length - 1][at].label === label);
        if (lead > 0) scores.wins++;
        if (lead < 0) scores.losses++;
        if (models.some((model) => model.heldOutLabel?.(text) !== undefined)) scores.learned++;
      }
      scores.unlabelled += batch.posts.length - posts.length;
      progress.update(batch.progress ?? 0);
    }
  } finally {
    progress.stop();
  }
  return scores;
}
