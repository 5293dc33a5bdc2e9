import type { SectionReader, Sections } from "../arrays/sections";
import type { Corpus } from "../features/corpus";
import type { Features } from "../features/features";
import type { Recipe } from "../features/recipe";
import type { Vectorized } from "../features/vectorizer";
import type { Explanation } from "./model";
import type { TrainOptions } from "./train-options";

/** The options of one fit: the user's, over the tuner's choice, over the kind's defaults, over the default recipe. */
export type Settings = TrainOptions & Recipe & { seed: number };

/** Settings in which a kind's defaults have given these options a value. */
export type SettingsWith<Name extends keyof TrainOptions> = Settings & Required<Pick<TrainOptions, Name>>;

/** Changes to try, each by itself. They may depend on the best settings so far. */
export type Round = TrainOptions[] | ((best: Settings) => TrainOptions[]);

export interface FitInput {
  corpus: Corpus;
  settings: Settings;
  /** The corpus under the settings' recipe. Fits with the same recipe share the result, so it must not be changed. */
  vectorize(): Vectorized;
  /** Takes the share of this fit that is done, from 0 to 1. */
  onProgress(fraction: number): void;
}

/** A model as its file holds it. The settings are known to be in range; nothing in the sections can be trusted. */
export interface StoredModel {
  labels: readonly string[];
  settings: Settings;
  sections: SectionReader;
}

export interface Scorer {
  /**
   * Adds a share of 0 or more for each class to `scores`, which arrives zeroed. The caller scales and calibrates them.
   * Returns false when nothing in the post is known.
   */
  score(features: Features, scores: Float64Array): boolean;
  /** From a neighbour model: scores the last post again with another k, without searching again. */
  vote?(k: number, scores: Float64Array): boolean;
  /** The nearest training posts, from a model that kept their texts. */
  neighbours?(features: Features): Explanation["neighbours"];
}

/** All that differs between the kinds that read features. Tuning, calibration, the file and explanations are shared. */
export interface ModelKind {
  /** Set by a kind that learns nothing: it has these labels whatever the corpus, and needs no rows. */
  fixedLabels?: readonly string[];
  /** Set by a kind that reads `Features.vector`. Its file holds the transformer that makes the vectors. */
  readsVectors?: boolean;
  /** Where tuning starts for a corpus of this size. Whatever `open` reads from the settings needs a value here. */
  defaults(rowCount: number, given?: TrainOptions): TrainOptions;
  /** Rounds of changes to try on validation rows. The best of each round is kept, if it beats what came before. */
  choices?(rowCount: number): Round[];
  fit(input: FitInput): Sections | Promise<Sections>;
  /** Uses the sections in place. Throws `damaged(…)` for any that could make scoring hang or allocate without bound. */
  open(stored: StoredModel): Scorer;
}

/** A synchronous kind with a tokenizer of its own. Its files are made by a script, and not by `train`. */
export interface TextKind {
  /** `parameters` is the header's field of that name, unchecked. Throws `damaged(…)` as `ModelKind.open` does. */
  open(stored: { labels: readonly string[]; parameters: unknown; sections: SectionReader }): TextScorer;
}

export interface TextScorer {
  /** As `Scorer.score`. */
  score(text: string, scores: Float64Array): boolean;
  /** `Reading.vector` of the text last scored, even one that was not known. The next `score` may overwrite it. */
  vector?(): Float32Array;
  /** Likewise, `Reading.tokenIds`. */
  tokenIds?(): Int32Array;
}
