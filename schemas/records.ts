// Generated from the .avsc files by `make docs`.

/** A tweet or other short post. */
export interface Post {
  /** Stable, and the record's key. */
  id: string;
  text: string;
  /** The true label, where it is known. */
  label: string | null;
  createdAt: number | null;
  author: string | null;
  /** The kind of place it came from, such as file or bluesky. */
  source: string;
  /** A BCP 47 tag. */
  lang: string | null;
}

/** A post's place in a corpus. */
export interface Row {
  /** As in the corpus's markers. */
  run: string;
  /** Counts from 0. A repeated index is dropped. */
  index: number;
}

/** Opens or seals a corpus on one partition. */
export interface Marker {
  kind: "opening" | "seal";
  /** The corpus's name. */
  corpus: string;
  /** Tells one replay of a corpus from another. */
  run: string;
  /** The partition of the training topic that it was written to. */
  partition: number;
  /** How many partitions the run spans. */
  partitions: number;
  /** The model's training options, as JSON. */
  options: string;
}

/** A labelled post with its row, or else a marker. */
export interface TrainingRecord {
  post: Post | null;
  row: Row | null;
  marker: Marker | null;
}

/** One post of a batch. */
export interface BatchEntry {
  post: Post;
  /** When it was written to its public topic. */
  enteredAt: number;
  row: Row | null;
  /** Separated by single spaces. */
  tokens: string;
  /** Its share of the batch's per-token fields. */
  tokenCount: number;
}

/** Posts with their tokens. */
export interface CleanBatch {
  tokenizerVersion: number;
  /** Follows the entries. */
  marker: Marker | null;
  entries: BatchEntry[];
  /** One byte per token, entry after entry. */
  kinds: Buffer;
}

/** Posts with their tokens and features. */
export interface FeatureBatch {
  tokenizerVersion: number;
  /** Follows the entries. */
  marker: Marker | null;
  entries: BatchEntry[];
  /** One byte per token, entry after entry. */
  kinds: Buffer;
  /** A little-endian 32-bit hash per token. */
  hashes: Buffer;
  /** Five surface counts per entry. */
  surface: Buffer;
}

/** A model's answer for one post. */
export interface Prediction {
  /** The post's id, and the record's key. */
  id: string;
  text: string;
  createdAt: number | null;
  source: string;
  label: string;
  confidence: number;
  /** One per class. They sum to 1. */
  scores: Record<string, number>;
  /** The id of the model that answered. */
  model: string;
  trueLabel: string | null;
  classifiedAt: number;
}

/** A record that a stage could not process. */
export interface DeadLetter {
  /** The post's id where it could be read, else the record's place. The key. */
  id: string;
  stage: string;
  /** A short code, such as invalid-json. */
  reason: string;
  detail: string;
  /** Where the record was, without the prefix. */
  topic: string;
  partition: number;
  offset: number;
  key: Buffer | null;
  /** The original bytes. */
  value: Buffer | null;
  /** True when the broker refused the whole, so that key and value hold only their start. */
  truncated: boolean;
  failedAt: number;
}

/** Says that a dead letter was replayed. */
export interface ReplayReceipt {
  /** Of the dead letter. */
  partition: number;
  offset: number;
  /** A hash of its original bytes, to recognise it if it fails again. */
  fingerprint: string;
}

/** A piece of a model file. */
export interface Chunk {
  model: string;
  /** Its position in the file. */
  start: number;
  bytes: Buffer;
}

/** Follows a model's chunks. */
export interface Manifest {
  model: string;
  sha256: string;
  size: number;
  kind: string;
  labels: string[];
  trainedOn: number;
  corpus: string | null;
  run: string | null;
  publishedAt: number;
}

/** Names the model that classifiers serve. */
export interface Activation {
  model: string;
  /** Models that were active before, latest first. */
  earlier: string[];
}

/** Exactly one field is set. */
export interface ModelRecord {
  chunk: Chunk | null;
  manifest: Manifest | null;
  activation: Activation | null;
}

/** What one member of a stage has done since it started. */
export interface StageReport {
  stage: string;
  member: string;
  at: number;
  /** False in a member's last report. */
  running: boolean;
  /** With any outcome. */
  posts: number;
  dropped: number;
  deadLetters: number;
  /** How long it had a batch in hand. */
  busySeconds: number;
  /** Of its process, in bytes. */
  peakMemory: number;
  model: string | null;
  buildProgress: number | null;
}

export interface RecordBySchema {
  post: Post;
  "training-record": TrainingRecord;
  "clean-batch": CleanBatch;
  "feature-batch": FeatureBatch;
  prediction: Prediction;
  "dead-letter": DeadLetter;
  "replay-receipt": ReplayReceipt;
  "model-record": ModelRecord;
  "stage-report": StageReport;
}
