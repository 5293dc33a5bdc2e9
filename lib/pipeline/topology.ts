import type { SchemaName } from "./codecs/schema-files";

/**
 * How a topic is laid out. A `stream` is partitioned and kept for the retention setting; the others have one partition:
 * `compacted` keeps the latest record of each key, `brief` keeps minutes, `journal` keeps as long as a stream.
 */
export type TopicShape = "stream" | "compacted" | "brief" | "journal";

/** Every topic, without its prefix, upstream first. */
export const TOPICS = {
  posts: { schema: "post", shape: "stream" },
  training: { schema: "training-record", shape: "stream" },
  "posts.clean": { schema: "clean-batch", shape: "stream" },
  "training.clean": { schema: "clean-batch", shape: "stream" },
  "posts.features": { schema: "feature-batch", shape: "stream" },
  "training.features": { schema: "feature-batch", shape: "stream" },
  predictions: { schema: "prediction", shape: "stream" },
  "dead-letters": { schema: "dead-letter", shape: "stream" },
  "dead-letters.replayed": { schema: "replay-receipt", shape: "journal" },
  models: { schema: "model-record", shape: "compacted" },
  activity: { schema: "stage-report", shape: "brief" },
  watches: { schema: "watch", shape: "compacted" },
  trends: { schema: "trend-window", shape: "compacted" },
  alerts: { schema: "alert", shape: "journal" },
  "trends.state": { schema: "trends-state", shape: "compacted" },
  "trends.status": { schema: "trends-status", shape: "compacted" },
  feedback: { schema: "feedback", shape: "compacted" },
} as const satisfies Record<string, { schema: SchemaName; shape: TopicShape }>;

export type Topic = keyof typeof TOPICS;
export const TOPIC_NAMES = Object.keys(TOPICS) as Topic[];

export const STAGES = ["ingest", "clean", "featurize", "lsh-index", "classify", "trends"] as const;
/** An export is no part of the pipeline's own flow: there may be any number of them. */
export type StageName = (typeof STAGES)[number] | "export";

/** `trends` and `export` lie after the live lane and apart from it, because a pipeline is whole without them. */
export type Lane = "live" | "training" | "trends" | "export";

/** One consumer group: a stage's work on one lane. */
export interface Hop {
  group: string;
  stage: StageName;
  lane: Lane;
  from: Topic;
  /** The full name of a topic of the user's own, which is read in place of `from`. */
  source?: string;
  to: Topic;
}

// prettier-ignore
export const HOP = {
  clean:             { group: "clean",              stage: "clean",     lane: "live",     from: "posts",             to: "posts.clean" },
  featurize:         { group: "featurize",          stage: "featurize", lane: "live",     from: "posts.clean",       to: "posts.features" },
  classify:          { group: "classify",           stage: "classify",  lane: "live",     from: "posts.features",    to: "predictions" },
  cleanTraining:     { group: "clean.training",     stage: "clean",     lane: "training", from: "training",          to: "training.clean" },
  featurizeTraining: { group: "featurize.training", stage: "featurize", lane: "training", from: "training.clean",    to: "training.features" },
  build:             { group: "lsh-index",          stage: "lsh-index", lane: "training", from: "training.features", to: "models" },
  trends:            { group: "trends",             stage: "trends",    lane: "trends",   from: "predictions",       to: "trends" },
  webhook:           { group: "trends.webhook",     stage: "trends",    lane: "trends",   from: "alerts",            to: "alerts" },
} as const satisfies Record<string, Hop>;

export const HOPS: readonly Hop[] = Object.values(HOP);

/** Kafka's default limit, and twice that for dead letters, which wrap a record that may itself be at the limit. */
export function maxRecordBytes(topic: Topic): number {
  return (topic === "dead-letters" ? 2 : 1) * 1024 * 1024;
}
