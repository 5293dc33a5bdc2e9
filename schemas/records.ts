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
  /** The user's own fields, which travel with the post. */
  attributes?: Record<string, string> | null;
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
  /** The post's language, as a BCP 47 tag. */
  lang: string | null;
  author: string | null;
  /** The user's own fields, which travel with the post. */
  attributes?: Record<string, string> | null;
}

/** A Kafka record's header. */
export interface Header {
  key: string;
  value: Buffer | null;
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
  /** The record's headers, which a replay sends with it. */
  headers: Header[];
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
  /** The model that the builder adapted to the feedback to make this one. */
  base: string | null;
  /** Hashes of the feedback's texts that it may have learned from. */
  seen: number[];
}

/** When a model became the active one. */
export interface LoggedActivation {
  model: string;
  at: number;
  /** Whether the builder promoted it. */
  automatic: boolean;
}

/** Names the model that classifiers serve. */
export interface Activation {
  model: string;
  /** Models that were active before, latest first. */
  earlier: string[];
  /** The latest activations, oldest first. This one is the last. */
  log: LoggedActivation[];
}

/** A candidate and the active model, on the reviews that neither has learned from. */
export interface Trial {
  model: string;
  /** Of the 5% error rate. With 0 it cannot be promoted. */
  share: number;
  reviews: number;
  /** Reviews that the candidate gets right. */
  right: number;
  /** Those that only the candidate gets right. */
  wins: number;
  /** Those that only the active model gets right. */
  losses: number;
  /** Whether it does better than guessing. */
  beatsChance: boolean;
}

/** How the candidates do against the active model. They start afresh at each activation. */
export interface Standings {
  /** The offset of the activation that they follow. */
  activation: number;
  /** Whether the builder promotes. */
  automatic: boolean;
  /** The earliest time of the next automatic promotion. */
  notBefore: number;
  /** How many new shares of the error rate have been given out. */
  grants: number;
  /** What ended trials left of their shares. */
  unspent: number;
  trials: Trial[];
}

/** Exactly one field is set. */
export interface ModelRecord {
  chunk: Chunk | null;
  manifest: Manifest | null;
  activation: Activation | null;
  standings: Standings | null;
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
  /** The active model, if it cannot use it. */
  refused: string | null;
}

/** What to follow. A post matches when it fits the query, or has one of the words and none of the exclusions. */
export interface Watch {
  /** The record's key. */
  name: string;
  /** Words, phrases, hashtags or @handles. */
  words: string[];
  exclude: string[];
  /** Only posts in this language: en also takes en-GB. */
  lang: string | null;
  /** Only posts from this kind of place, such as bluesky. */
  source: string | null;
  /** In place of words and exclusions, which are then empty. */
  query: string | null;
  /** Kept by an edit. A watch with another id takes over nothing from an earlier one of its name. */
  id: string | null;
  /** When it was given that id. */
  addedAt: number | null;
  /** When what it matches was last changed. */
  editedAt: number | null;
  /** Asks for the retained predictions from this time on to be counted too. */
  countFrom: number | null;
  /** When that was asked. Each request is carried out once. */
  countAskedAt: number | null;
  /** The name of the webhook that gets its alerts. */
  webhook: string | null;
}

/** A watch's posts in one minute, hour or day. It replaces earlier records with its key. */
export interface TrendWindow {
  watch: string;
  size: "minute" | "hour" | "day";
  start: number;
  /** Posts by label. A label with none is left out. */
  counts: Record<string, number>;
  /** The watch's id, if it has one. */
  watchId: string | null;
}

/** A typical post. */
export interface AlertExample {
  id: string;
  text: string;
  label: string;
  /** How many posts it stands for, itself included. */
  copies: number;
}

/** A change in the posts of a watch. */
export interface Alert {
  /** Stable, and the record's key. */
  id: string;
  kind: "shift" | "surge" | "rising";
  watch: string;
  /** Of the window that raised it. */
  start: number;
  /** Start of the period that it describes. */
  since: number;
  /** End of that period. */
  until: number;
  /** The alert in a sentence or two. */
  summary: string;
  /** For a shift, the label whose share moved. */
  label: string | null;
  /** For a surge, posts a minute. Otherwise the label's or the term's share of posts, from 0 to 1. */
  usual: number;
  /** In the same unit. */
  now: number;
  /** In the period. For a rising term, the different posts that have it. */
  posts: number;
  /** How many of those are near-copies of the most repeated text, or 0. */
  copies: number;
  /** What drives it, strongest first. */
  terms: string[];
  examples: AlertExample[];
  /** The watch's id, if it has one. */
  watchId: string | null;
  /** The name of the watch's webhook, if it has one. */
  webhook: string | null;
}

/** A piece of a checkpoint of the trends service. */
export interface TrendsState {
  /** Of the checkpoint's format. */
  version: number;
  /** Tells one tenure of a member from another. */
  writer: string;
  /** Rises with each checkpoint. */
  sequence: number;
  part: number;
  parts: number;
  /** The parts, joined, are gzipped JSON. */
  bytes: Buffer;
}

/** How far the service has followed a watch's changes. */
export interface WatchProgress {
  name: string;
  /** The watch's. */
  id: string | null;
  /** Of the edit that posts are matched by. */
  editedAt: number | null;
  /** Of the last request to count back that was carried out. */
  countAskedAt: number | null;
  /** While it is being counted back: the share that is done. */
  countingBack: number | null;
  /** Windows before this time may hold posts that earlier words matched. */
  earlierWordsUntil: number | null;
}

/** A run of posts that came too far out of order to raise alerts. */
export interface OutOfOrder {
  posts: number;
  /** The earliest of their dates. */
  from: number;
  /** The latest. */
  until: number;
  /** When the last of them was read. */
  seenAt: number;
}

/** What a reader of the windows should know about them. Each record replaces the last. */
export interface TrendsStatus {
  watches: WatchProgress[];
  /** The latest such run. */
  outOfOrder: OutOfOrder | null;
}

/** A person's label for a post. A later record with the same key replaces it, and a tombstone takes it back. */
export interface Feedback {
  text: string;
  /** The true label. */
  label: string;
  /** True for a review, whose post was drawn at random. False for a correction, whose post someone picked. */
  random: boolean;
  /** The post's id. */
  id: string | null;
  /** The post's date. */
  createdAt: number | null;
  source: string | null;
  lang: string | null;
  /** The label that the serving model gave the post, before it could learn from this record. */
  predicted: string | null;
  /** That model's, by label. */
  scores: Record<string, number>;
  /** That model's id. */
  model: string | null;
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
  watch: Watch;
  "trend-window": TrendWindow;
  alert: Alert;
  "trends-state": TrendsState;
  "trends-status": TrendsStatus;
  feedback: Feedback;
}
