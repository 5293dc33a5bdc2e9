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

/** Ends when `signal` fires, even while the source is waiting for input. */
export async function* endingOn(source: PostSource, signal: AbortSignal): PostSource {
  const batches = source[Symbol.asyncIterator]();
  let interrupt = (): void => undefined;
  const onAbort = (): void => interrupt();
  signal.addEventListener("abort", onAbort);
  try {
    while (!signal.aborted) {
      const next = await new Promise<IteratorResult<PostBatch>>((resolve, reject) => {
        interrupt = () => resolve({ done: true, value: undefined });
        batches.next().then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal.removeEventListener("abort", onAbort);
    batches.return?.().catch(() => undefined);
  }
}
