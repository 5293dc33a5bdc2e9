export const FEATURE_GROUPS = ["words", "ngrams", "chars", "patterns", "surface", "lexicon"] as const;
export const ENCODINGS = ["vocabulary", "hashing", "bloom"] as const;
export const PATTERN_OVERLAPS = ["midpoint", "high-frequency", "content"] as const;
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
  plainWords: boolean;
  /** This bound and the next are per million words. */
  highFrequency: number;
  contentFrequency: number;
  patternOverlap: (typeof PATTERN_OVERLAPS)[number];
  featureEncoding: (typeof ENCODINGS)[number];
  buckets: number;
  bloomBits: number;
  bloomHashes: number;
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
  plainWords: false,
  highFrequency: 10,
  contentFrequency: 1000,
  patternOverlap: "midpoint",
  featureEncoding: "vocabulary",
  buckets: 2 ** 18,
  bloomBits: 999,
  bloomHashes: 3,
  vocabularySize: 0,
  minCount: 1,
  weighting: "binary",
  normalize: false,
};

/** Equal for two sets of options exactly when they hold the same recipe. */
export function recipeKey(recipe: Recipe): string {
  return JSON.stringify(Object.keys(DEFAULT_RECIPE).map((name) => recipe[name as keyof Recipe]));
}

export function withGroup(groups: FeatureGroupName[], group: FeatureGroupName): FeatureGroupName[] {
  return groups.includes(group) ? groups : [...groups, group];
}
