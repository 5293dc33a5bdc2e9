export const FEATURE_GROUPS = ["words", "ngrams", "chars", "surface"] as const;
export const ENCODINGS = ["vocabulary", "hashing"] as const;
export const WEIGHTINGS = ["binary", "count", "tfidf"] as const;

export type FeatureGroupName = (typeof FEATURE_GROUPS)[number];

/** How a model turns a post's tokens into numbers. Each field is described in lib/models/train-options.ts. */
export interface Recipe {
  features: FeatureGroupName[];
  /** The shortest and the longest, in tokens. */
  ngrams: [number, number];
  /** The shortest and the longest, in characters. */
  charNgrams: [number, number];
  /** Languages. */
  stopWords: string[];
  removeDigits: boolean;
  removeUrls: boolean;
  removePunctuation: boolean;
  foldAccents: boolean;
  encoding: (typeof ENCODINGS)[number];
  buckets: number;
  /** 0 for no limit. */
  vocabularySize: number;
  minCount: number;
  weighting: (typeof WEIGHTINGS)[number];
  normalize: boolean;
}

export const DEFAULT_RECIPE: Recipe = {
  features: ["words", "ngrams"],
  ngrams: [2, 2],
  charNgrams: [2, 5],
  stopWords: [],
  removeDigits: false,
  removeUrls: false,
  removePunctuation: false,
  foldAccents: false,
  encoding: "vocabulary",
  buckets: 2 ** 18,
  vocabularySize: 0,
  minCount: 1,
  weighting: "binary",
  normalize: false,
};

/** Equal for two sets of options exactly when they hold the same recipe. */
export function recipeKey(recipe: Recipe): string {
  return JSON.stringify(Object.keys(DEFAULT_RECIPE).map((name) => recipe[name as keyof Recipe]));
}
