import { setImmediate as yieldToOthers } from "node:timers/promises";
import { seededRandom } from "../lib/arrays/random";
import { inputOf } from "../lib/models/input";
import type { Model } from "../lib/models/model";
import type { Post } from "../lib/post";
import { endingOn, type PostSource } from "../lib/sources/source";
import type { Draw } from "./entries";
import type { Queue } from "./queue";

/** The page is answered between batches. A transformer scores this many in about a second. */
const POSTS_PER_BATCH = 64;
/** Labelling begins after this long, and the rest of a large file is scored meanwhile. */
const HEAD_START_MS = 3000;

export interface LoaderOptions {
  /** With a model, the posts that it is least sure of come first. */
  model?: Model;
  /** Without a model, the file's order instead of a random one. */
  inOrder?: boolean;
  headStartMs?: number;
  /** Until labelling can begin. */
  onProgress?: (fraction: number) => void;
}

/** Reads a source into a queue. A random draw needs all of it before labelling begins. */
export class Loader {
  /** Resolves when labelling can begin. */
  readonly ready: Promise<void>;
  /** Resolves when the source has been read or the loader stopped, and rejects when the source or the model fails. */
  readonly finished: Promise<void>;
  /** How many posts the model has scored, or null when it has no more to score. */
  scored: number | null = null;
  private readonly stopping = new AbortController();

  constructor(
    source: PostSource,
    private readonly queue: Queue,
    readonly options: LoaderOptions,
  ) {
    let onReady = (): void => undefined;
    const headStart = new Promise<void>((resolve) => (onReady = resolve));
    this.finished = this.load(endingOn(source, this.stopping.signal), onReady);
    this.ready = Promise.race([headStart, this.finished]);
  }

  get draw(): Draw {
    if (this.options.model !== undefined) return "least-confident";
    return this.options.inOrder ? "in-order" : "random";
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.finished.catch(() => undefined);
  }

  private async load(source: PostSource, onReady: () => void): Promise<void> {
    const { model, inOrder, headStartMs = HEAD_START_MS, onProgress } = this.options;
    const readyAt = performance.now() + headStartMs;
    // Seeded, so that a restart goes on with the same draw.
    const random = seededRandom(1);
    let isReady = false;
    for await (const { posts, progress } of source) {
      if (progress !== undefined && !isReady) onProgress?.(progress);
      if (model === undefined) {
        for (const post of posts) this.queue.offer(post, inOrder ? 0 : random());
        if (inOrder && this.queue.overflowed) break;
        continue;
      }
      for (let start = 0; start < posts.length && !this.stopping.signal.aborted; start += POSTS_PER_BATCH) {
        await this.score(model, posts.slice(start, start + POSTS_PER_BATCH));
        isReady ||= performance.now() >= readyAt && this.queue.length > 0;
        if (isReady) onReady();
      }
    }
    this.queue.trim();
    this.scored = null;
  }

  private async score(model: Model, posts: Post[]): Promise<void> {
    const verdicts = await model.classifyMany(posts.map(inputOf));
    posts.forEach((post, place) => this.queue.offer(post, verdicts[place].confidence));
    this.scored = (this.scored ?? 0) + posts.length;
    await yieldToOthers();
  }
}
