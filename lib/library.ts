import { InputError } from "./errors";
import type { Evaluation } from "./evaluation/evaluation";
import { Tally } from "./evaluation/tally";
import { CorpusBuilder } from "./features/corpus";
import { featuresOf } from "./features/featurize";
import { answer, type Answer, type AnswerOptions } from "./models/answer";
import { loadModel } from "./models/load";
import type { ClassifyOptions, Model, ModelKindName } from "./models/model";
import { trainModel, type OnProgress, type TrainReport } from "./models/train";
import { parseTrainOptions, type TrainOptions } from "./models/train-options";
import type { Post } from "./post";
import { loadModelFrom, readModelBytes, writeModel } from "./runtime/model-files";
import type { ReadOptions } from "./sources/files/options";

/** A post with no label is skipped. */
export interface LabelledPost {
  text: string;
  label: string | null;
}

export type Posts = Iterable<LabelledPost> | AsyncIterable<LabelledPost>;

export interface Classifier {
  /** The start of the file's SHA-256. Every answer carries it. */
  readonly id: string;
  readonly kind: ModelKindName;
  readonly labels: readonly string[];
  readonly trainedOn: number;
  /** The model's file. The classifier reads from these bytes, so leave them as they are. */
  readonly bytes: Uint8Array;
  /** The same fields as a line of `undertone predict`. */
  classify(post: string | { id?: string; text: string }, options?: AnswerOptions): Answer;
  /** The same figures as `undertone evaluate --json`. */
  evaluate(posts: Posts, options?: ClassifyOptions): Promise<Evaluation>;
  save(path: string): Promise<void>;
}

export interface TrainedClassifier extends Classifier {
  readonly report: TrainReport;
}

/** Trains on the calling thread. The same posts and options give the same bytes as `undertone train`. */
export async function train(
  posts: Posts,
  options: TrainOptions = {},
  onProgress?: OnProgress,
): Promise<TrainedClassifier> {
  const { keepTexts } = parseTrainOptions(options);
  const builder = new CorpusBuilder();
  await forEachLabelled(posts, (text, label) => builder.add(featuresOf(text), label, keepTexts ? text : undefined));
  const { bytes, report } = await trainModel(builder.finish(), options, onProgress);
  return { ...classifierOf(loadModel(bytes), bytes), report };
}

/** Takes a model file's path or its bytes. With neither, it gives the bundled starter model. */
export async function load(model?: string | Uint8Array): Promise<Classifier> {
  if (ArrayBuffer.isView(model)) return classifierOf(loadModel(model), model);
  const bytes = await readModelBytes(model);
  return classifierOf(loadModelFrom(bytes, model), bytes);
}

/** The posts of files in any format that the commands read, one at a time and in constant memory. */
export async function* readPosts(paths: string | string[], options?: ReadOptions): AsyncGenerator<Post> {
  const files = await import("./sources/files/read-posts");
  for await (const { posts } of files.readPosts([paths].flat(), options)) yield* posts;
}

function classifierOf(model: Model, bytes: Uint8Array): Classifier {
  const { id, kind, labels, trainedOn } = model;
  return {
    ...{ id, kind, labels, trainedOn, bytes },
    classify(post, options) {
      const { id = "", text } = typeof post === "string" ? { text: post } : { ...post };
      return answer(model, { id, text: checked(text, "text") }, options);
    },
    async evaluate(posts, options) {
      const tally = new Tally(labels);
      await forEachLabelled(posts, (text, label) => tally.add(label, model.classify(featuresOf(text), options)));
      const evaluation = tally.report();
      if (evaluation.count === 0) throw new InputError("There are no labelled posts to evaluate.");
      return evaluation;
    },
    save: (path) => writeModel(path, bytes),
  };
}

async function forEachLabelled(posts: Posts, take: (text: string, label: string) => void): Promise<void> {
  if (typeof posts === "string") throw new InputError("Pass posts, not a path: readPosts(path) gives a file's posts.");
  for await (const { text, label = null } of posts) {
    if (label !== null) take(checked(text, "text"), checked(label, "label"));
  }
}

/** For callers in plain JavaScript. */
function checked(value: unknown, field: string): string {
  if (typeof value === "string") return value;
  throw new InputError(`A post's ${field} must be a string, but one is of type ${typeof value}.`);
}
