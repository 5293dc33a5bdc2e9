import type { TrainOptions } from "../../lib/models/train-options";

/** docs/starter-model.md says how these were chosen. */
export const STARTER_OPTIONS: TrainOptions = {
  kind: "linear",
  tune: false,
  features: ["words", "ngrams", "chars", "lexicon"],
  ngrams: [2, 2],
  charNgrams: [4, 5],
  minCount: 3,
  weighting: "tfidf",
  normalize: true,
  classWeights: "balanced",
  labelPower: 0.5,
  solver: "lbfgs",
  iterations: 100,
  penalty: 4e-5,
  l1Ratio: 0,
};
