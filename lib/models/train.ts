import { SectionReader, type Sections } from "../arrays/sections";
import { InputError } from "../errors";
import { countCollisions, type Collisions } from "../features/collisions";
import { featuresAt, labelCounts, type Corpus } from "../features/corpus";
import { DEFAULT_RECIPE, withGroup, type FeatureGroupName } from "../features/recipe";
import { TOKENIZER_VERSION } from "../text/tokenize";
import { UNCALIBRATED } from "./calibration";
import type { Header } from "./file/header";
import { encodeModel } from "./file/encode";
import type { Settings } from "./kind";
import { kindNamed } from "./kinds";
import type { ModelKindName } from "./model";
import { withPreset } from "./presets";
import { scoreShares } from "./shares";
import { parseTrainOptions, type TrainOptions } from "./train-options";
import type { Transformer } from "./transformer/transformer";
import { tune, validationSplits, type Tuned } from "./tuning";
import { fitterOf, validatorOf, type Validation } from "./validation";

export const DEFAULT_KIND = "lsh";
export const DEFAULT_SEED = 1;
const MIN_ROWS = 10;
/** Above this, fitting again with the validation rows would take as long again, and add next to nothing. */
const MAX_ROWS_TO_REFIT = 400_000;

export type OnProgress = (fraction: number, step: string) => void;

export interface TrainReport {
  kind: ModelKindName;
  trainedOn: number;
  /** How many rows each label had. */
  classes: { label: string; count: number }[];
  /** Every option, given or chosen. */
  settings: TrainOptions;
  /** How the chosen settings did, of those `tried`. Null when no rows were held out to tune or calibrate. */
  validation: (Validation & { tried: number }) | null;
  /** Only with the Bloom encoding. */
  collisions?: Collisions;
}

export interface Trained {
  /** The model's file. */
  bytes: Uint8Array;
  report: TrainReport;
}

/** A model before it becomes a file. */
export interface Fitted {
  header: Header;
  sections: Sections;
  report: TrainReport;
}

/** `fitModel`, and its file. An `encoder` model needs the transformer that gave the corpus its vectors. */
export async function trainModel(
  corpus: Corpus,
  options: TrainOptions = {},
  onProgress?: OnProgress,
  transformer?: Transformer,
): Promise<Trained> {
  const { header, sections, report } = await fitModel(corpus, options, onProgress);
  return { bytes: encodeModel(header, sections, transformer), report };
}

/** Chooses on validation rows whatever `options` leave open, fits the model, and calibrates its confidence. */
export async function fitModel(
  corpus: Corpus,
  options: TrainOptions = {},
  onProgress: OnProgress = () => undefined,
): Promise<Fitted> {
  const given = { kind: DEFAULT_KIND, ...withPreset(parseTrainOptions(options)) } satisfies TrainOptions;
  const kind = kindNamed(given.kind);
  if (kind.fixedLabels === undefined) checkCorpus(corpus);

  const refits = corpus.rowCount <= MAX_ROWS_TO_REFIT;
  const tuned = await validate(corpus, given, (fraction) => onProgress(refits ? 0.8 * fraction : fraction, "tuning"));
  const settings = tuned?.settings ?? settle(corpus, given, {});
  const onFit = (fraction: number): void => onProgress(tuned ? 0.8 + 0.2 * fraction : fraction, "fitting");
  const sections = tuned && !refits ? tuned.sections : await fitterOf(kind, corpus)(settings, onFit);

  if (tuned?.scores.truths.length === 0 || !tuned) checkKnowsSomething(corpus, given.kind, settings, sections);

  const header: Header = {
    kind: given.kind,
    tokenizer: TOKENIZER_VERSION,
    labels: kind.fixedLabels ?? corpus.labels,
    trainedOn: kind.fixedLabels ? 0 : corpus.rowCount,
    settings,
    calibration: tuned && given.calibrate !== false ? tuned.calibration : UNCALIBRATED,
  };
  const report = reportOf(header, corpus, tuned);
  if (settings.featureEncoding === "bloom") report.collisions = countCollisions(corpus, settings);
  onProgress(1, "done");
  return { header, sections, report };
}

type Given = TrainOptions & { kind: ModelKindName };

/** The settings of one fit: those given, over the tuner's changes, over the defaults for this corpus. */
export function settle(corpus: Corpus, given: Given, changes: TrainOptions): Settings {
  const defaults = { ...DEFAULT_RECIPE, seed: DEFAULT_SEED, ...kindNamed(given.kind).defaults(corpus.rowCount, given) };
  const chosen = { ...defaults, ...changes };
  // The encoder's name may be a path, which a model's file never records.
  return parseTrainOptions({
    ...chosen,
    ...impliedBy(given, chosen.features),
    ...given,
    encoder: undefined,
  }) as Settings;
}

/** An option that would otherwise do nothing turns on the group or the encoding that it belongs to. */
function impliedBy(given: TrainOptions, groups: FeatureGroupName[]): TrainOptions {
  let features = groups;
  if (given.ngrams) features = withGroup(features, "ngrams");
  if (given.charNgrams) features = withGroup(features, "chars");
  if (given.bloomBits ?? given.bloomHashes) return { features, featureEncoding: "bloom" };
  return given.buckets ? { features, featureEncoding: "hashing" } : { features };
}

async function validate(
  corpus: Corpus,
  given: Given,
  onProgress: (fraction: number) => void,
): Promise<Tuned | undefined> {
  const kind = kindNamed(given.kind);
  if (kind.fixedLabels || (given.tune === false && given.calibrate === false)) return undefined;
  const splits = validationSplits(corpus, given.seed ?? DEFAULT_SEED);
  if (splits.length === 0) return undefined;
  const rounds = given.tune === false ? [] : (kind.choices?.(corpus.rowCount) ?? []);
  return tune({
    settle: (changes) => settle(corpus, given, changes),
    rounds,
    validate: validatorOf(kind, splits),
    onProgress,
  });
}

export function checkCorpus(corpus: Corpus): void {
  const { rowCount } = corpus;
  const labels = corpus.labels.filter((_, at) => corpus.labelOf.includes(at));
  if (rowCount === 0) throw new InputError("There are no labelled posts to train on.");
  if (labels.length === 1) {
    throw new InputError(
      `There is only one class: every post is labelled ${JSON.stringify(labels[0].slice(0, 60))}. ` +
        "Training needs two or more. If the file is sorted by label, read all of it.",
    );
  }
  if (rowCount < MIN_ROWS) {
    throw new InputError(
      `Too few rows: training needs at least ${MIN_ROWS} labelled posts, and there are ${rowCount}.`,
    );
  }
  if (labels.length > rowCount / 2) {
    throw new InputError(
      `Too few rows: ${rowCount} posts have ${labels.length} different labels. Is the right column the label?`,
    );
  }
}

/** A model that matches none of its own posts would answer neutral for ever. */
function checkKnowsSomething(corpus: Corpus, name: ModelKindName, settings: Settings, sections: Sections): void {
  const kind = kindNamed(name);
  if (kind.fixedLabels) return;
  const scorer = kind.open({ labels: corpus.labels, settings, sections: new SectionReader(sections) });
  const shares = new Float64Array(corpus.labels.length);
  if (corpus.labelOf.some((_, row) => scoreShares(scorer, featuresAt(corpus, row), shares))) return;
  throw new InputError(
    "These settings leave the posts no feature to learn from. Lower --min-count, or choose other --features.",
  );
}

function reportOf({ kind, trainedOn, settings }: Header, corpus: Corpus, tuned?: Tuned): TrainReport {
  const classes = labelCounts(corpus).map((count, at) => ({ label: corpus.labels[at], count }));
  if (tuned === undefined) return { kind, trainedOn, classes, settings, validation: null };
  const { count, accuracy, macroRecall, tried } = tuned;
  return { kind, trainedOn, classes, settings, validation: { count, accuracy, macroRecall, tried } };
}
