import { InputError } from "../errors";
import type { Post } from "../post";
import { sleep } from "../process/waiting";
import type { PostSource } from "./source";

/** After a stall, at most this many milliseconds are made up for, so that no long burst follows. */
const MAX_CATCH_UP = 1000;
/** Node's timers overflow past 2^31 ms. */
const LONGEST_SLEEP = 3_600_000;

/** Passes posts on evenly, so many a second. It ends early when `signal` fires. */
export function atRate(source: PostSource, postsPerSecond: number, signal?: AbortSignal): PostSource {
  let count = 0;
  return paced(source, () => (count++ * 1000) / postsPerSecond, signal);
}

/** Replays posts at `factor` times the pace of their dates. One with no date, or out of order, goes at once. */
export async function* atSpeed(source: PostSource, factor: number, signal?: AbortSignal): PostSource {
  let first: number | undefined;
  let latest = 0;
  function dueAfter({ createdAt }: Post): number {
    if (createdAt !== null) latest = Math.max(latest, (createdAt - (first ??= createdAt)) / factor);
    return latest;
  }
  async function* dated(): PostSource {
    for await (const batch of source) {
      if (first === undefined && batch.posts.length > 0 && batch.posts.every((post) => post.createdAt === null)) {
        throw new InputError("--speed needs dates, and the first posts have none. Give --date-column, or use --rate.");
      }
      yield batch;
    }
  }
  yield* paced(dated(), dueAfter, signal);
}

/** `dueAfter` gives each post's milliseconds from the start, and never falls. Posts that are due go together. */
async function* paced(source: PostSource, dueAfter: (post: Post) => number, signal?: AbortSignal): PostSource {
  let start: number | undefined;
  let progressBefore = 0;
  for await (const batch of source) {
    const { posts, progress } = batch;
    const due = posts.map(dueAfter);
    if (posts.length === 0) yield batch;
    for (let sent = 0; sent < posts.length && !signal?.aborted;) {
      const now = performance.now();
      start = Math.max(start ?? now, now - due[sent] - MAX_CATCH_UP);
      const from = sent;
      while (sent < posts.length && start + due[sent] <= now) sent++;
      if (sent === from) await sleep(Math.min(Math.ceil(start + due[sent] - now), LONGEST_SLEEP), signal);
      else if (sent === posts.length) yield { ...batch, posts: posts.slice(from) };
      else {
        const reached = progress && progressBefore + ((progress - progressBefore) * sent) / posts.length;
        yield { posts: posts.slice(from, sent), progress: reached };
      }
    }
    if (signal?.aborted) return;
    progressBefore = progress ?? 0;
  }
}
