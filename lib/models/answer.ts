import type { Verdict } from "../evaluation/verdict";
import { inputOf } from "./input";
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

interface Question {
  id: string;
  text: string;
}

/** Only for a model that `isSynchronous`. */
export function answer(model: Model, post: Question, options: AnswerOptions = {}): Answer {
  const input = inputOf(post);
  const line = answerOf(model, post, model.classify(input, options));
  if (options.explain) line.explanation = model.explain(input);
  return line;
}

export async function answerMany(
  model: Model,
  posts: readonly Question[],
  options: AnswerOptions = {},
): Promise<Answer[]> {
  if (model.isSynchronous) return posts.map((post) => answer(model, post, options));
  const inputs = posts.map(inputOf);
  const verdicts = await model.classifyMany(inputs, options);
  const lines = posts.map((post, at) => answerOf(model, post, verdicts[at]));
  if (options.explain) for (const [at, line] of lines.entries()) line.explanation = await model.explainPost(inputs[at]);
  return lines;
}

function answerOf(model: Model, { id, text }: Question, { label, confidence, scores }: Verdict): Answer {
  return { id, text, label, confidence, scores: scoresByLabel(model.labels, scores), model: model.id };
}

function scoresByLabel(labels: readonly string[], scores: readonly number[]): Record<string, number> {
  // Assigning is several times faster than defining, but would not make a key of a label named `__proto__`.
  if (labels.includes("__proto__")) return Object.fromEntries(labels.map((label, at) => [label, scores[at]]));
  const byLabel: Record<string, number> = {};
  for (let at = 0; at < labels.length; at++) byLabel[labels[at]] = scores[at];
  return byLabel;
}
