import type { Verdict } from "../evaluation/verdict";
import type { Features } from "../features/features";

export const MODEL_KINDS = ["lsh", "knn", "linear", "bayes", "forest", "boosted", "lexicon"] as const;
export type ModelKindName = (typeof MODEL_KINDS)[number];

export interface Explanation {
  /** The words that decided the answer, strongest first. A positive weight speaks for the best-scoring class. */
  words: { word: string; weight: number }[];
  /** Only from a neighbour model that kept its texts. */
  neighbours?: { text: string; label: string; similarity: number }[];
}

export interface ClassifyOptions {
  /** Answer neutral when the confidence is below this. */
  neutralBelow?: number;
}

/** A trained model of any kind, loaded from the bytes of its file. */
export interface Model {
  /** The start of the file's SHA-256, in hex. */
  readonly id: string;
  readonly kind: ModelKindName;
  readonly labels: readonly string[];
  /** How many posts it was trained on. */
  readonly trainedOn: number;
  /** The size of its file, in bytes. */
  readonly size: number;
  classify(features: Features, options?: ClassifyOptions): Verdict;
  explain(features: Features): Explanation;
}
