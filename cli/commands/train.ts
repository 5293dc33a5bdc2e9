import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { CorpusBuilder, type Corpus } from "../../lib/features/corpus";
import { counted } from "../../lib/format/numbers";
import type { LabelledText } from "../../lib/models/adapted/adapt";
import { evaluateOnCorpus } from "../../lib/models/evaluate-corpus";
import { kindNamed } from "../../lib/models/kinds";
import { loadModel } from "../../lib/models/load";
import { holdOut, type Split } from "../../lib/models/split";
import { DEFAULT_KIND, DEFAULT_SEED, trainModel, type OnProgress } from "../../lib/models/train";
import type { TrainOptions } from "../../lib/models/train-options";
import { startProgress, type Progress } from "../../lib/process/progress";
import { MODEL_NAMES } from "../../lib/model-store/model-files";
import { needsTexts, prepareTraining } from "../../lib/model-store/training";
import { checkModelDestination, writeModel } from "../../lib/model-store/write-model";
import { readCorpus } from "../../lib/sources/read-corpus";
import type { PostSource } from "../../lib/sources/source";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, type InputFlags } from "../input-flags";
import { addLabelByFlags, withDistantLabels, type LabelByFlags } from "../label-by-flag";
import { withLabelFiles } from "../labelling-input";
import { memoryNotice } from "../memory-notice";
import { addModelFlags, trainOptionsFrom } from "../model-flags";
import { addSearchFlags, runSearch, searchPlanFrom, type SearchFlags } from "../search-flags";
import { adviseOnReadyMade, sampling } from "../train-advice";
import { trainFrom } from "../train-from";
import { formatTrainResult, type TrainResult } from "../train-summary";

interface TrainFlags extends InputFlags, LabelByFlags, SearchFlags {
  out: string;
  from?: string;
  holdout?: number;
  json?: boolean;
}

export function define(command: Command): void {
  command
    .description("Train a model on labelled posts, with no broker")
    .argument("[files...]", "files of labelled posts, or - for stdin; a lexicon model needs none")
    .requiredOption("--out <model>", "where to write the model")
    .option("--from <model>", `adapt this model to the labels, which is best for a few of them: ${MODEL_NAMES}`)
    .option("--holdout <share>", "train without this share of the posts, and evaluate on it", parsedBy(share))
    .option("--json", "print the report as JSON")
    .action(train);
  addModelFlags(addInputFlags(addLabelByFlags(addSearchFlags(command))));
  addExamples(
    command,
    "undertone train tweets.csv --out tweets.model",
    "undertone train posts.csv.labels.jsonl --from starter --out mine.model",
    "undertone train tweets.csv --kind linear --holdout 0.2 --out tweets.model",
    'undertone train tweets.csv --kind bayes --grid "smoothing=0.5,1,2" --folds 5 --metric auc --out tweets.model',
    "undertone train few-posts.csv --kind encoder --out few.model",
    "undertone train unlabelled.txt --label-by emoticons --keep-texts --out faces.model",
  );
}

async function train(files: string[], flags: TrainFlags): Promise<void> {
  await checkModelDestination(flags.out, files);
  if (flags.from !== undefined) return trainFrom(flags.from, () => open(files, flags), flags);
  const options = trainOptionsFrom(flags);
  const plan = searchPlanFrom(flags, options);
  const sample: LabelledText[] = [];
  const { corpus: posts, unlabelled, blank } = await read(() => sampling(open(files, flags), sample), flags, options);
  if (unlabelled > 0) process.stderr.write(`Left out ${counted(unlabelled, "post")} with no label.\n`);
  if (blank > 0) process.stderr.write(`Left out ${counted(blank, "post")} with no text.\n`);
  const notice = memoryNotice(posts, options);
  if (notice) process.stderr.write(`${notice}\n`);
  const { corpus, encoder } = await withProgress("Embedding", (update) => prepareTraining(posts, options, update));
  const split = flags.holdout === undefined ? undefined : splitOff(corpus, flags.holdout, options);
  const { options: chosen, ...search } = await runSearch(split?.training ?? corpus, options, plan);
  const { bytes, report } = await withProgress("Training", (update) =>
    trainModel(split?.training ?? corpus, chosen, update, encoder),
  );
  const model = loadModel(bytes);
  await writeModel(flags.out, bytes);

  const result: TrainResult = {
    model: model.id,
    path: flags.out,
    size: model.size,
    seconds: Number(process.uptime().toFixed(2)),
    ...report,
    ...search,
    unlabelled,
    holdout: split && evaluateOnCorpus(model, split.heldOut),
  };
  process.stdout.write(flags.json ? `${JSON.stringify(result)}\n` : formatTrainResult(result));
  const advice = await adviseOnReadyMade(report, sample);
  if (advice) process.stderr.write(`${advice}\n`);
}

function open(files: string[], flags: TrainFlags): PostSource {
  if (files.length === 0) throw new InputError("Name a file of labelled posts, or - to read them from stdin.");
  const ignore = flags.labelBy ? (["id", "date", "label"] as const) : (["id", "date"] as const);
  return withDistantLabels(
    withLabelFiles(files, (paths) => openInput(paths, flags, { ignore })),
    flags,
  );
}

async function read(
  openSource: () => PostSource,
  flags: TrainFlags,
  options: TrainOptions,
): ReturnType<typeof readCorpus> {
  const learns = kindNamed(options.kind ?? DEFAULT_KIND).fixedLabels === undefined;
  const isScored = flags.holdout !== undefined || flags.folds !== undefined;
  if (!learns && !isScored) return { corpus: new CorpusBuilder().finish(), unlabelled: 0, blank: 0 };
  const source = openSource();
  const progress = startProgress("Reading");
  const onProgress = (fraction = 0, count: number): void => progress.update(fraction, counted(count, "post"));
  return readCorpus(source, { keepTexts: needsTexts(options), onProgress }).finally(progress.stop);
}

function splitOff(corpus: Corpus, holdout: number, { seed = DEFAULT_SEED }: TrainOptions): Split {
  const split = holdOut(corpus, holdout, seed);
  if (split.heldOut.rowCount > 0) return split;
  throw new InputError(`Too few rows: --holdout ${holdout} of ${counted(corpus.rowCount, "post")} holds out none.`);
}

/** The bar starts with the first report, so a download before it can draw its own. */
function withProgress<Result>(title: string, work: (update: OnProgress) => Promise<Result>): Promise<Result> {
  let progress: Progress | undefined;
  return work((fraction, step) => (progress ??= startProgress(title)).update(fraction, step)).finally(() =>
    progress?.stop(),
  );
}

function share(value: string): number {
  if (Number(value) > 0 && Number(value) < 1) return Number(value);
  throw new Error("must be a number between 0 and 1, such as 0.2");
}
