import { featuresOf } from "../lib/features/featurize";
import type { Model } from "../lib/models/model";
import type { PostSource } from "../lib/sources/source";
import { detach } from "../lib/format/clip";
import { keyOf, type Decisions, type SavedPost } from "./entries";

/** More than anyone labels at a session, and a bound on memory whatever the size of the file. */
const QUEUE_LIMIT = 20_000;

export interface Queue {
  /** In the order that they are shown. */
  posts: SavedPost[];
  moreInFile: boolean;
  leastConfidentFirst: boolean;
}

export interface QueueOptions {
  /** With a model, the posts that it is least sure of come first. */
  model?: Model;
  limit?: number;
  onProgress?(fraction: number): void;
}

/** The posts still to be labelled, each text once. */
export async function loadQueue(source: PostSource, decided: Decisions, options: QueueOptions = {}): Promise<Queue> {
  const { model, limit = QUEUE_LIMIT, onProgress } = options;
  let waiting = new Map<string, { post: SavedPost; confidence: number }>();
  let moreInFile = false;
  /** A post that the model is at least this sure of can no longer get in. */
  let bar = Infinity;

  function keepLeastConfident(): void {
    const ranked = [...waiting].sort((one, other) => one[1].confidence - other[1].confidence);
    waiting = new Map(ranked.slice(0, limit));
    if (ranked.length <= limit) return;
    moreInFile = true;
    bar = ranked[limit][1].confidence;
  }

  for await (const { posts, progress } of source) {
    if (progress !== undefined) onProgress?.(progress);
    for (const { id, text, createdAt, author } of posts) {
      const confidence = model ? model.classify(featuresOf(text)).confidence : 0;
      if (confidence >= bar) continue;
      const key = keyOf({ text });
      if (decided.has(key) || waiting.has(key)) continue;
      const post = { id: detach(id), text: detach(text), createdAt, author: author && detach(author) };
      waiting.set(key, { post, confidence });
      if (waiting.size >= 2 * limit) keepLeastConfident();
    }
    if (!model && moreInFile) break;
  }
  keepLeastConfident();
  return { posts: [...waiting.values()].map(({ post }) => post), moreInFile, leastConfidentFirst: model !== undefined };
}
