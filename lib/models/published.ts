import type { Grid } from "./grid";
import type { ModelKindName } from "./model";
import type { TrainOptions } from "./train-options";

/** A set-up from a published study. Nothing in it is tuned. docs/methods.md says where each departs from its study. */
export interface PublishedSetUp {
  options: TrainOptions & { kind: ModelKindName };
  /** What the study adds for each kind of model that it compares. */
  byKind?: Partial<Record<ModelKindName, TrainOptions>>;
  /** The study's grid search. */
  search?: { folds: number; metric: "accuracy" | "auc"; grids: Partial<Record<ModelKindName, Grid>> };
}

/** Spark's MinHashLSH with approxNearestNeighbors, and a plain majority. */
export const SPARK_MINHASH = {
  kind: "lsh",
  labelPower: 0,
  bands: 128,
  rows: 1,
  cap: 0,
  rank: "jaccard",
  k: 50,
  minCount: 1,
  classWeights: "none",
  tune: false,
} as const;

/** What Spark's estimators do unless told otherwise. */
const SPARK = {
  linear: { solver: "lbfgs", iterations: 100, tolerance: 1e-6, l1Ratio: 0, labelPower: 0, standardize: true },
  bayes: { bayesType: "multinomial", smoothing: 1, varianceSmoothing: 1e-9 },
  forest: { trees: 20, depth: 5, minLeaf: 1, minGain: 0, sampleShare: 1 },
  boosted: { trees: 20, depth: 5, learningRate: 0.1, minGain: 0, sampleShare: 1 },
} satisfies PublishedSetUp["byKind"];

const PLAIN: TrainOptions = { minCount: 1, vocabularySize: 0, normalize: false, classWeights: "none", tune: false };
const WORDS: TrainOptions = { ...PLAIN, features: ["words"], removePunctuation: true, removeUrls: true };
const HASHING_TF: TrainOptions = { featureEncoding: "hashing", buckets: 2 ** 18 };
export const PUBLISHED_K = [50, 100, 150, 200];

function minhash(changes: TrainOptions): PublishedSetUp {
  const features: TrainOptions = { features: ["words", "ngrams", "patterns"], ngrams: [2, 2], weighting: "binary" };
  return {
    options: { ...SPARK_MINHASH, ...HASHING_TF, ...features, stopWords: ["en"], removeUrls: true, ...changes },
    search: { folds: 3, metric: "accuracy", grids: { lsh: { bands: [128, 250], k: PUBLISHED_K } } },
  };
}

function nodarakis(featureEncoding: TrainOptions["featureEncoding"]): PublishedSetUp {
  const features: TrainOptions = { features: ["words", "ngrams", "patterns", "surface"], ngrams: [2, 5], minCount: 1 };
  return {
    options: { kind: "knn", ...features, featureEncoding, k: 50, minWeight: 0.005, tune: false },
    search: { folds: 10, metric: "accuracy", grids: { knn: { k: PUBLISHED_K } } },
  };
}

export const PUBLISHED: Record<string, PublishedSetUp> = {
  minhash: minhash({}),
  "minhash-words": minhash({ features: ["words"] }),
  "minhash-ngrams": minhash({ features: ["ngrams"] }),
  "minhash-patterns": minhash({ features: ["patterns"] }),
  "minhash-bloom": minhash({ featureEncoding: "bloom" }),
  nodarakis: nodarakis("vocabulary"),
  "nodarakis-bloom": nodarakis("bloom"),
  "hashing-1000": {
    options: { kind: "bayes", ...WORDS, ...HASHING_TF, buckets: 1000, weighting: "tfidf" },
    byKind: SPARK,
    search: {
      folds: 3,
      metric: "auc",
      grids: {
        bayes: { bayesType: ["multinomial", "complement", "gaussian"] },
        boosted: { depth: [5, 10], trees: [10, 15] },
      },
    },
  },
  peru: {
    options: { kind: "linear", ...WORDS, ...HASHING_TF, weighting: "count", foldAccents: true, stopWords: ["es"] },
    byKind: { ...SPARK, linear: { ...SPARK.linear, iterations: 10, penalty: 0.01 } },
  },
  "three-class": {
    options: {
      kind: "linear",
      ...WORDS,
      weighting: "count",
      stopWords: ["en"],
      removeDigits: true,
      vocabularySize: 6000,
      minCount: 5,
    },
    byKind: { ...SPARK, linear: { ...SPARK.linear, penalty: 0.12 }, bayes: { ...SPARK.bayes, smoothing: 2 } },
  },
  "two-sources": {
    options: { kind: "linear", ...WORDS, ...HASHING_TF, weighting: "tfidf", stopWords: ["en"] },
    byKind: { ...SPARK, linear: { ...SPARK.linear, penalty: 0.01, l1Ratio: 0.5 } },
    search: {
      folds: 5,
      metric: "accuracy",
      grids: {
        linear: { penalty: [0.01, 0.1], l1Ratio: [0.2, 0.5, 0.8] },
        bayes: { smoothing: [0.5, 1, 2] },
        forest: { trees: [20, 50], depth: [5, 10] },
      },
    },
  },
};
