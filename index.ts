// The library: `import { load, train } from "undertone"`. It needs no broker. docs/library.md shows its use.

import { disableTelemetry } from "./lib/transformers/telemetry";

disableTelemetry();

export { InputError } from "./lib/errors";
export type { ClassFigures, Evaluation } from "./lib/evaluation/evaluation";
export { adapt, load, readPosts, train } from "./lib/library";
export type {
  AdaptedClassifier,
  Classifier,
  LabelledPost,
  LoadOptions,
  PostOrText,
  Posts,
  TrainedClassifier,
} from "./lib/library";
export type { Answer, AnswerOptions } from "./lib/models/answer";
export { MODEL_KINDS, type ClassifyOptions, type Explanation, type ModelKindName } from "./lib/models/model";
export type { OnProgress, TrainReport } from "./lib/models/train";
export type { TrainOptions } from "./lib/models/train-options";
export type { Post } from "./lib/post";
export type { ReadOptions } from "./lib/sources/files/options";
