import { InputError } from "../errors";
import { DEFAULT_RECIPE } from "../features/recipe";
import { TOKENIZER_VERSION } from "../text/tokenize";
import { fitCalibration, UNCALIBRATED } from "./calibration";
import { labelCounts, type Corpus } from "./corpus";
import type { Header } from "./file/header";
import { encodeModelFile } from "./file/model-file";
import type { Settings } from "./kind";
import { kindNamed } from "./kinds";
import type { ModelKindName } from "./model";
import { withPreset } from "./presets";
import { holdOut } from "./split";
import { parseTrainOptions, type TrainOptions } from "./train-options";
import { fitterOf, validatorOf, type Validation } from "./validation";

export type OnProgress = (fraction: number, step: string) => void;

export interface TrainReport {
  kind: ModelKindName;
  trainedOn: number;
  /** How many rows each label had. */
  classes: { label: string; count: number }[];
  /** Every option, given or chosen. */
  settings: TrainOptions;
  /** Null when no rows were held out to tune or calibrate. */
  validation: Validation | null;
}

export interface Trained {
  /** The model's file. */
  bytes: Uint8Array;
  report: TrainReport;
}

export async function trainModel(
  corpus: Corpus,
  options: TrainOptions = {},
  onProgress: OnProgress = () => {},
): Promise<Trained> {
  const given = withPreset(parseTrainOptions(options));
  const name = given.kind ?? "lsh";
  const kind = kindNamed(name);
  if (!kind.fixedLabels && corpus.labels.length < 2)
    throw new InputError("Training needs posts of two or more labels.");
  const settings = parseTrainOptions({
    ...DEFAULT_RECIPE,
    seed: 1,
    ...kind.defaults(corpus.rowCount),
    ...given,
  }) as Settings;
  const trial =
    kind.fixedLabels || given.calibrate === false
      ? undefined
      : await validatorOf(kind, [holdOut(corpus, Math.min(0.2, 16000 / corpus.rowCount), 1)])(settings, (fraction) =>
          onProgress(fraction, "training"),
        );
  const sections =
    trial && corpus.rowCount > 200_000 ? trial.sections : await fitterOf(kind, corpus)(settings, () => {});
  const header: Header = {
    kind: name,
    tokenizer: TOKENIZER_VERSION,
    labels: kind.fixedLabels ?? corpus.labels,
    trainedOn: kind.fixedLabels ? 0 : corpus.rowCount,
    settings,
    calibration: trial ? fitCalibration(trial.scores) : UNCALIBRATED,
  };
  const classes = labelCounts(corpus).map((count, at) => ({ label: corpus.labels[at], count }));
  const validation = trial ? { count: trial.count, accuracy: trial.accuracy, macroRecall: trial.macroRecall } : null;
  return {
    bytes: encodeModelFile(header, sections),
    report: { kind: name, trainedOn: header.trainedOn, classes, settings, validation },
  };
}
