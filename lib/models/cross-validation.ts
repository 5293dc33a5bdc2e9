import { SectionReader } from "../arrays/sections";
import { InputError } from "../errors";
import type { Evaluation } from "../evaluation/evaluation";
import { Tally } from "../evaluation/tally";
import { featuresAt, type Corpus } from "../features/corpus";
import { openClassifier } from "./classifier";
import { withPreset } from "./presets";
import { foldsOf, type Split } from "./split";
import { checkCorpus, DEFAULT_SEED, fitModel, type OnProgress } from "./train";
import type { TrainOptions } from "./train-options";

export const METRICS = ["accuracy", "macro-f1", "auc"] as const;
export type Metric = (typeof METRICS)[number];

export interface CrossValidation {
  /** Every held-out row, of all folds together. */
  pooled: Evaluation;
  folds: Evaluation[];
}

/** A metric's mean over the folds, and its sample standard deviation. A fold that holds one class has no AUC. */
export function summarise(folds: Evaluation[], metric: Metric): { mean: number; deviation: number } {
  const values = folds.flatMap(({ accuracy, macroF1, auc }) => ({ accuracy, "macro-f1": macroF1, auc })[metric] ?? []);
  const mean = values.reduce((sum, value) => sum + value, 0) / Math.max(values.length, 1);
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, deviation: Math.sqrt(squares / Math.max(values.length - 1, 1)) };
}

/** Stratified folds that keep the repeats of a text together, or an `InputError` if the corpus cannot fill them. */
export function checkedFolds(corpus: Corpus, count: number, seed: number = DEFAULT_SEED): Split[] {
  if (!Number.isInteger(count) || count < 2) throw new InputError("Cross-validation needs two or more folds.");
  checkCorpus(corpus);
  const splits = count > corpus.rowCount ? undefined : foldsOf(corpus, count, seed);
  if (splits?.every(({ heldOut }) => heldOut.rowCount > 0)) return splits;
  throw new InputError(
    `Too few rows: ${corpus.rowCount} posts leave one of ${count} folds empty. Ask for fewer folds.`,
  );
}

/**
 * Trains once for each fold, just as `trainModel` would, and scores the fold. Whatever is tuned is tuned anew on the
 * other folds alone, so the figures do not flatter.
 */
export async function crossValidate(
  corpus: Corpus,
  options: TrainOptions,
  foldCount: number,
  onProgress: OnProgress = () => undefined,
): Promise<CrossValidation> {
  const folds: Evaluation[] = [];
  let pooled: Tally | undefined;
  for (const [fold, { training, heldOut }] of checkedFolds(corpus, foldCount, withPreset(options).seed).entries()) {
    const step = `fold ${fold + 1} of ${foldCount}`;
    const { header, sections } = await fitModel(training, options, (fraction) =>
      onProgress((fold + fraction) / foldCount, step),
    );
    const model = openClassifier(header, new SectionReader(sections));
    const tallies = [new Tally(header.labels), (pooled ??= new Tally(header.labels))];
    for (let row = 0; row < heldOut.rowCount; row++) {
      const verdict = model.classify(featuresAt(heldOut, row));
      for (const tally of tallies) tally.add(heldOut.labels[heldOut.labelOf[row]], verdict);
    }
    folds.push(tallies[0].report());
  }
  return { pooled: (pooled as Tally).report(), folds };
}
