// What the server and the pages say to each other. Types only: both sides compile this file.

/** A classified post in the feed. Its text may have been cut short. */
export interface FeedPost {
  text: string;
  source: string;
  label: string;
  confidence: number;
  trueLabel: string | null;
  classifiedAt: number;
}

export interface StageSummary {
  stage: string;
  postsPerSecond: number;
  total: number;
  /** Records waiting. */
  lag: number;
  members: number;
  /** From 0 to 1 while a model is being built. */
  buildProgress: number | null;
}

export interface ModelSummary {
  id: string;
  kind: string;
  labels: readonly string[];
  trainedOn: number;
  size: number;
}

export interface Term {
  term: string;
  /** From 0 to 1. */
  weight: number;
}

export interface LabelSummary {
  label: string;
  count: number;
  words: Term[];
  hashtags: Term[];
}

export type RangeName = "minutes" | "hour" | "day";

export interface History {
  /** When each step began, in seconds since 1970. */
  times: number[];
  /** Posts per second: a row per label, a value per step. */
  rates: number[][];
}

export interface Confusion {
  model: string;
  /** `counts[truth][predicted]`. */
  counts: number[][];
  /** Whether the posts are all from the bundled sample, so that the accuracy says nothing of real ones. */
  isModelWritten: boolean;
}

/** All that the Live page shows but the feed. `history` and `confusion` follow the order of `labels`. */
export interface Snapshot {
  since: number;
  total: number;
  postsPerSecond: number;
  meanConfidence: number | null;
  labels: LabelSummary[];
  history: Record<RangeName, History>;
  confusion: Confusion | null;
  /** The latest random reviews, and how many of them the serving model got right. */
  reviewed: { reviews: number; right: number };
  model: ModelSummary | null;
  /** Null when the pipeline's state cannot be read. */
  stages: StageSummary[] | null;
}
