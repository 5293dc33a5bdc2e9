import { InputError } from "../errors";
import { ENCODINGS, FEATURE_GROUPS, PATTERN_OVERLAPS, WEIGHTINGS } from "../features/recipe";
import { BAYES_TYPES } from "./bayes/estimate";
import { TRAINED_KINDS, type ModelKindName } from "./model";
import {
  lengths,
  listOf,
  modelName,
  oneOf,
  onOrOff,
  realNumber,
  wholeNumber,
  word,
  type OptionType,
} from "./option-types";

export interface TrainOption<Value> {
  type: OptionType<Value>;
  description: string;
  /** The kinds that read it, where not all do. */
  kinds?: ModelKindName[];
}

function option<Value>(type: OptionType<Value>, description: string, ...kinds: ModelKindName[]): TrainOption<Value> {
  return { type, description, kinds: kinds.length > 0 ? kinds : undefined };
}

/** One line gives an option's flag, its help, and its check in the library, in a seal and in a model file. */
// prettier-ignore
export const TRAIN_OPTIONS = {
  kind: option(oneOf(TRAINED_KINDS), `The kind of model: ${TRAINED_KINDS.join(", ")} (default lsh)`),
  preset: option(word, "A named set of these options: accurate, spark, or a published set-up such as minhash, nodarakis or peru"),
  seed: option(wholeNumber(0, 2 ** 32 - 1), "The same posts, options and seed give the same file (default 1)"),
  tune: option(onOrOff, "Choose the options that are not given on validation rows (default on)"),
  calibrate: option(onOrOff, "Fit the confidence to validation rows (default on)"),

  features: option(listOf(oneOf(FEATURE_GROUPS), 1), `Feature groups: ${FEATURE_GROUPS.join(", ")}`),
  ngrams: option(lengths(2, 5), "Lengths of word n-grams, such as 2-3"),
  charNgrams: option(lengths(1, 8), "Lengths of character n-grams, such as 2-5"),
  stopWords: option(listOf(word, 0), "Remove the stop words of these languages, such as en,es"),
  removeDigits: option(onOrOff, "Remove numbers, and the digits in words"),
  removeUrls: option(onOrOff, "Remove the placeholder of each link"),
  removePunctuation: option(onOrOff, "Remove punctuation"),
  foldAccents: option(onOrOff, "Read accented letters as plain ones"),
  plainWords: option(onOrOff, "Leave links, mentions, hashtags, RT and lone punctuation marks out of the words group"),
  highFrequency: option(realNumber(0, 1e6), "Patterns: a word above this many per million is a high-frequency word"),
  contentFrequency: option(realNumber(0.001, 1e6), "Patterns: a word below this many per million is a content word"),
  patternOverlap: option(oneOf(PATTERN_OVERLAPS), `Patterns: the class of a word within both bounds: ${PATTERN_OVERLAPS.join(", ")}`),
  featureEncoding: option(oneOf(ENCODINGS), `How features become columns: ${ENCODINGS.join(", ")}`),
  buckets: option(wholeNumber(1, 2 ** 30), "Buckets of the hashing encoding"),
  bloomBits: option(wholeNumber(1, 2 ** 30), "Bits in each feature's filter, in the bloom encoding"),
  bloomHashes: option(wholeNumber(1, 32), "Bits that each feature sets, in the bloom encoding"),
  vocabularySize: option(wholeNumber(0, 2 ** 30), "Keep only this many of the commonest features; 0 keeps all"),
  minCount: option(wholeNumber(1, 2 ** 30), "Ignore features found in fewer posts than this"),
  weighting: option(oneOf(WEIGHTINGS), `A feature's value: ${WEIGHTINGS.join(", ")}`),
  normalize: option(onOrOff, "Scale each post's vector to length 1"),

  k: option(wholeNumber(1, 100_000), "Neighbours that vote", "lsh", "knn"),
  keepTexts: option(onOrOff, "Store the training texts, so that --explain can show neighbours", "lsh", "knn"),
  bands: option(wholeNumber(1, 1024), "Hash tables", "lsh"),
  rows: option(wholeNumber(1, 16), "MinHash values in each band", "lsh"),
  cap: option(wholeNumber(0, 2 ** 30), "Most posts in a bucket; 0 for no cap", "lsh"),
  rank: option(oneOf(["collisions", "jaccard"]), "Rank candidates by collisions, or by exact jaccard similarity", "lsh"),
  labelPower: option(realNumber(0, 8), "How much a feature's lean towards a label adds to its weight; 0 for nothing", "lsh", "linear", "encoder"),
  classWeights: option(oneOf(["none", "balanced"]), "none, or balanced to give each class the same say", "lsh", "linear", "encoder", "bayes", "forest", "boosted"),
  penalty: option(realNumber(0, 1e6), "Strength of regularisation, against the mean loss", "linear", "encoder"),
  l1Ratio: option(realNumber(0, 1), "The penalty's mix: 0 is L2, 1 is L1, and between is an elastic net", "linear", "encoder"),
  standardize: option(onOrOff, "Penalise each weight as if its feature had a standard deviation of 1, as Spark does", "linear", "encoder"),
  solver: option(oneOf(["lbfgs", "adagrad"]), "lbfgs runs to convergence; adagrad makes a few quick passes", "linear", "encoder"),
  iterations: option(wholeNumber(1, 100_000), "Most steps of lbfgs, or passes of adagrad", "linear", "encoder"),
  minWeight: option(realNumber(0, 1), "Leave out a feature whose count in a post is less than this share of its count in the corpus", "knn"),
  bayesType: option(oneOf(BAYES_TYPES), BAYES_TYPES.join(", "), "bayes"),
  smoothing: option(realNumber(1e-9, 1e6), "Added to every count, by the multinomial and complement types", "bayes"),
  varianceSmoothing: option(realNumber(1e-12, 1e6), "Share of the largest variance that the gaussian type adds to every variance", "bayes"),
  trees: option(wholeNumber(1, 10_000), "Trees to grow", "forest", "boosted"),
  depth: option(wholeNumber(1, 100_000), "Most questions from a tree's root to a leaf", "forest", "boosted"),
  minGain: option(realNumber(0, 1e6), "Least drop in squared error that earns a split", "forest", "boosted"),
  sampleShare: option(realNumber(1e-4, 1), "Share of the rows that each tree is grown on", "forest", "boosted"),
  minLeaf: option(wholeNumber(1, 2 ** 30), "Fewest rows in a leaf", "forest"),
  tolerance: option(realNumber(0, 1), "lbfgs stops when a step lowers the loss by less than this share", "linear", "encoder"),
  learningRate: option(realNumber(1e-6, 10), "The size of a step of adagrad, or the share of each tree's correction that is applied", "linear", "encoder", "boosted"),
  encoder: option(modelName, "The frozen transformer: multilingual (the default), hf:OWNER/NAME, a folder or a model file", "encoder"),
  vectorPenalty: option(realNumber(1e-9, 1e6), "Strength of regularisation of the head on the encoder's vectors", "encoder"),
  wordShare: option(realNumber(0, 1), "The share of the log-odds that comes from word features; the encoder gives the rest", "encoder"),
};

export type OptionName = keyof typeof TRAIN_OPTIONS;

/** Plain JSON. Whatever is left out is chosen for the corpus. */
export type TrainOptions = {
  [Name in OptionName]?: (typeof TRAIN_OPTIONS)[Name] extends TrainOption<infer Value> ? Value : never;
};

export const OPTION_NAMES = Object.keys(TRAIN_OPTIONS) as OptionName[];

/** Checks options from outside. The result lists them in one fixed order, without those that are undefined. */
export function parseTrainOptions(value: unknown): TrainOptions {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new InputError("Training options must be an object.");
  }
  const given = new Map(Object.entries(value).filter(([, item]) => item !== undefined));
  for (const [name, item] of given) {
    if (!Object.hasOwn(TRAIN_OPTIONS, name)) {
      throw new InputError(`There is no training option ${JSON.stringify(name.slice(0, 40))}.`);
    }
    const { type } = TRAIN_OPTIONS[name as OptionName];
    if (!type.accepts(item)) throw new InputError(`The training option "${name}" must be ${type.expected}.`);
  }
  return Object.fromEntries(OPTION_NAMES.filter((name) => given.has(name)).map((name) => [name, given.get(name)]));
}
