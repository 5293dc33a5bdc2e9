import type { Verdict } from "../evaluation/verdict";
import type { ModelInput } from "./input";
import type { TextKindName } from "./kinds";

/** The kinds that read only words. They need no download, and can answer synchronously. */
export const MODEL_KINDS = ["lsh", "knn", "linear", "bayes", "forest", "boosted", "lexicon"] as const;
export const TRAINED_KINDS = [...MODEL_KINDS, "encoder"] as const;
/** A `transformer` is someone else's classifier, which Undertone runs but cannot train. */
export const FEATURE_KINDS = [...TRAINED_KINDS, "transformer"] as const;
export type ModelKindName = (typeof FEATURE_KINDS)[number] | TextKindName | "adapted";

/** All that a model says of a post, for a smaller model to be fitted on. */
export interface Reading {
  verdict: Verdict;
  /** The post's meaning, from a model that has an inner layer. Every post's has the same length. */
  vector?: Float32Array;
  /** The post's tokens in order, as the model's tokenizer numbers them. */
  tokenIds?: Int32Array;
}

export interface Explanation {
  /** The words that decided the answer, strongest first. A weight is what the word adds to the best class's score. */
  words: { word: string; weight: number }[];
  /** That class's score for a post with no words. With the weights and `rest`, it adds up to the confidence. */
  baseline: number;
  /** The weights of the words that are not listed, together. */
  rest: number;
  /** Only from a neighbour model that kept its texts. */
  neighbours?: { text: string; label: string; similarity: number }[];
}

export interface ClassifyOptions {
  /** Answer neutral when the confidence is below this. */
  neutralBelow?: number;
}

/** A trained model of any kind, loaded from the bytes of its file. */
export interface Model extends ModelMethods {
  /** The start of the file's SHA-256, in hex. */
  readonly id: string;
  readonly kind: ModelKindName;
  readonly labels: readonly string[];
  /** How many posts it was trained on. */
  readonly trainedOn: number;
  /** The size of its file, in bytes. */
  readonly size: number;
}

export interface ModelMethods {
  /** Starts its transformer, if it has one. The first batch would do so too, but this tells of a fault sooner. */
  open(): Promise<void>;
  /** One verdict for each post, in order. No post's verdict depends on the others. */
  classifyMany(posts: readonly ModelInput[], options?: ClassifyOptions, signal?: AbortSignal): Promise<Verdict[]>;
  readMany(posts: readonly ModelInput[], signal?: AbortSignal): Promise<Reading[]>;
  explainPost(post: ModelInput): Promise<Explanation>;
  /** Frees its transformer, once the batches in hand are answered. */
  close(): Promise<void>;
  /** False for a model with a transformer, whose `classify`, `read` and `explain` throw. */
  readonly isSynchronous: boolean;
  classify(post: ModelInput, options?: ClassifyOptions): Verdict;
  /** The next call may overwrite its arrays. */
  read(post: ModelInput): Reading;
  explain(post: ModelInput): Explanation;
  /** From a neighbour model that kept its texts. */
  neighbours?(post: ModelInput): Explanation["neighbours"];
  /** From an adapted model, for a post that it learned: the label that a fit without that post gave. */
  heldOutLabel?(text: string): string | undefined;
}
