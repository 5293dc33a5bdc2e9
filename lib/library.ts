import { InputError, messageOf } from "./errors";
import type { Evaluation } from "./evaluation/evaluation";
import { Tally } from "./evaluation/tally";
import { CorpusBuilder } from "./features/corpus";
import { featuresOf } from "./features/featurize";
import type { AdaptReport } from "./models/adapted/adapt";
import { answer, answerMany, type Answer, type AnswerOptions } from "./models/answer";
import { inputOf } from "./models/input";
import type { ClassifyOptions, Model, ModelKindName } from "./models/model";
import type { OnProgress, TrainReport } from "./models/train";
import { parseTrainOptions, type TrainOptions } from "./models/train-options";
import type { Post } from "./post";
import { openModel, readModelBytes, STARTER_PATH } from "./model-store/model-files";
import { adaptModel } from "./model-store/adapt";
import { embedAndTrain, needsTexts } from "./model-store/training";
import { writeModel } from "./model-store/write-model";
import { parseLabelMeanings, type LabelMeanings } from "./sources/fields/labels";
import type { ReadOptions } from "./sources/files/options";

/** A post with no label is skipped. */
export interface LabelledPost {
  text: string;
  label: string | null;
}

export type Posts = Iterable<LabelledPost> | AsyncIterable<LabelledPost>;

/** A text, or a post with the id that its answer should carry. */
export type PostOrText = string | { id?: string; text: string };

export interface LoadOptions {
  /** New names for the labels of someone else's model, written as for `--labels`. */
  labels?: string;
}

const POSTS_PER_BATCH = 512;

export interface Classifier {
  /** The start of the file's SHA-256. Every answer carries it. */
  readonly id: string;
  readonly kind: ModelKindName;
  readonly labels: readonly string[];
  readonly trainedOn: number;
  /** The model's file. The classifier reads from these bytes, so leave them as they are. */
  readonly bytes: Uint8Array;
  /** For each post, in order, the same fields as a line of `undertone predict`. */
  classifyMany(posts: Iterable<PostOrText>, options?: AnswerOptions): Promise<Answer[]>;
  /** The same for one post, at once. It throws for a model with a transformer. */
  classify(post: PostOrText, options?: AnswerOptions): Answer;
  /** The same figures as `undertone evaluate --json`. */
  evaluate(posts: Posts, options?: ClassifyOptions): Promise<Evaluation>;
  save(path: string): Promise<void>;
  /** Frees a transformer's thread and memory. A program can end without it. */
  close(): Promise<void>;
}

export interface TrainedClassifier extends Classifier {
  readonly report: TrainReport;
}

export interface AdaptedClassifier extends Classifier {
  readonly report: AdaptReport;
}

/** A new model: this one, adapted to the posts. The same posts give the same bytes as `undertone train --from`. */
export async function adapt(model: Classifier, posts: Posts, onProgress?: OnProgress): Promise<AdaptedClassifier> {
  const labelled: { text: string; label: string }[] = [];
  for await (const batch of labelledBatches(posts)) labelled.push(...batch);
  const { bytes, report } = await adaptModel(model.bytes, labelled, { onProgress });
  return { ...classifierOf(await openModel(bytes), bytes), report };
}

/** Trains on the calling thread. The same posts and options give the same bytes as `undertone train`. */
export async function train(
  posts: Posts,
  options: TrainOptions = {},
  onProgress?: OnProgress,
): Promise<TrainedClassifier> {
  const keepsTexts = needsTexts(parseTrainOptions(options));
  const builder = new CorpusBuilder();
  for await (const batch of labelledBatches(posts)) {
    for (const { text, label } of batch) builder.add(featuresOf(text), label, keepsTexts ? text : undefined);
  }
  const { bytes, report } = await embedAndTrain(builder.finish(), options, onProgress);
  return { ...classifierOf(await openModel(bytes), bytes), report };
}

/** Takes a model file's bytes, or any name that `--model` takes. With neither, it gives the bundled starter model. */
export async function load(model?: string | Uint8Array, options: LoadOptions = {}): Promise<Classifier> {
  if (ArrayBuffer.isView(model)) return classifierOf(await openModel(model), model);
  const bytes = await readModelBytes(model ?? STARTER_PATH, { labels: meaningsOf(options.labels) });
  return classifierOf(await openModel(bytes, model), bytes);
}

function meaningsOf(labels?: string): LabelMeanings | undefined {
  try {
    return labels === undefined ? undefined : parseLabelMeanings(labels);
  } catch (error) {
    throw new InputError(`The option "labels" ${messageOf(error)}.`);
  }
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
    classify: (post, options) => answer(model, questionOf(post), options),
    async classifyMany(posts, options) {
      if (typeof posts === "string") throw new InputError("Pass a list of posts, such as classifyMany([text]).");
      return answerMany(model, Array.from(posts, questionOf), options);
    },
    async evaluate(posts, options) {
      const tally = new Tally(labels);
      for await (const batch of labelledBatches(posts)) {
        const verdicts = await model.classifyMany(batch.map(inputOf), options);
        for (const [at, verdict] of verdicts.entries()) tally.add(batch[at].label, verdict);
      }
      const evaluation = tally.report();
      if (evaluation.count === 0) throw new InputError("There are no labelled posts to evaluate.");
      return evaluation;
    },
    save: (path) => writeModel(path, bytes),
    close: () => model.close(),
  };
}

function questionOf(post: PostOrText): { id: string; text: string } {
  const { id = "", text } = typeof post === "string" ? { text: post } : { ...post };
  return { id, text: checked(text, "text") };
}

async function* labelledBatches(posts: Posts): AsyncGenerator<{ text: string; label: string }[]> {
  if (typeof posts === "string") throw new InputError("Pass posts, not a path: readPosts(path) gives a file's posts.");
  const batch: { text: string; label: string }[] = [];
  for await (const { text, label = null } of posts) {
    if (label !== null) batch.push({ text: checked(text, "text"), label: checked(label, "label") });
    if (batch.length === POSTS_PER_BATCH) yield batch.splice(0);
  }
  yield batch;
}

/** For callers in plain JavaScript. */
function checked(value: unknown, field: string): string {
  if (typeof value === "string") return value;
  throw new InputError(`A post's ${field} must be a string, but one is of type ${typeof value}.`);
}
