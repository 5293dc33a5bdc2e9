import { featuresOf } from "../features/featurize";
import type { ClassifyOptions, Explanation, Model } from "./model";

export interface AnswerOptions extends ClassifyOptions {
  explain?: boolean;
}

/** A line of `predict`'s output. */
export interface Answer {
  id: string;
  text: string;
  label: string;
  confidence: number;
  /** By label. They sum to 1. */
  scores: Record<string, number>;
  /** The model's id. */
  model: string;
  explanation?: Explanation;
}

export function answer(model: Model, { id, text }: { id: string; text: string }, options: AnswerOptions = {}): Answer {
  const features = featuresOf(text);
  const { label, confidence, scores } = model.classify(features, options);
  const line: Answer = { id, text, label, confidence, scores: scoresByLabel(model.labels, scores), model: model.id };
  if (options.explain) line.explanation = model.explain(features);
  return line;
}

/** Defines each key rather than assigning it, so that a label named `__proto__` is a key like any other. */
export function scoresByLabel(labels: readonly string[], scores: readonly number[]): Record<string, number> {
  return Object.fromEntries(labels.map((label, at) => [label, scores[at]]));
}
