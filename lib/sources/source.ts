import type { Post } from "../post";

export interface PostBatch {
  posts: Post[];
  /** The share of the source that has been read, from 0 to 1, where that is known. */
  progress?: number;
  /** Called once Kafka has acknowledged these posts and all before them. A live feed saves its cursor here. */
  acknowledge?(): Promise<void>;
}

/** Files and live feeds alike. A source is pulled, so a slow reader holds it back and memory stays bounded. */
export type PostSource = AsyncIterable<PostBatch>;
