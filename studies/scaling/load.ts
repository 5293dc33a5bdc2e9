import type { Post } from "../../lib/post";
import { DELIVERY_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { atRate } from "../../lib/sources/pace";
import type { PostSource } from "../../lib/sources/source";
import { until, untilDrained } from "../../lib/pipeline/drained";
import { followTopic } from "../../lib/stream/reading";
import type { Transport } from "../../lib/stream/transport";
import { ingest } from "../../services/ingest";
import type { Pipeline } from "../../services/launch/temporary-pipeline";

const BATCH_POSTS = 2000;
/** Enough that no member runs dry, and few enough to drain in moments. */
export const BACKLOG_PER_MEMBER = 20_000;

/** A steady rate in posts a second, or as many as keep this number waiting. */
export type Load = { rate: number } | { backlog: number };

/**
 * Sends `posts` round and round while `work` runs, then lets the pipeline drain. Each must get a prediction. `work` can
 * ask how many posts are waiting for theirs.
 */
export async function underLoad<T>(
  pipeline: Pipeline,
  posts: Post[],
  load: Load,
  work: (backlog: () => Promise<number>) => Promise<T>,
): Promise<T> {
  const { transport } = pipeline;
  const done = new AbortController();
  const { answered, stop } = await countPredictions(transport);
  let sent = await answered();

  async function* endless(): PostSource {
    let seen = sent;
    const backlog = "backlog" in load ? load.backlog : Infinity;
    while (!done.signal.aborted && !pipeline.signal.aborted) {
      const hasRoom = (): boolean => done.signal.aborted || sent - seen < backlog;
      await until(async () => hasRoom() || sent - (seen = await answered()) < backlog, pipeline.signal);
      yield {
        posts: Array.from({ length: BATCH_POSTS }, () => ({ ...posts[sent % posts.length], id: String(sent++) })),
      };
    }
  }

  const source = "rate" in load ? atRate(endless(), load.rate, done.signal) : endless();
  const sending = ingest(pipeline, source, { signal: done.signal });
  const [result] = await Promise.all([
    work(() => answered().then((count) => sent - count)).finally(() => done.abort()),
    sending,
  ]).finally(stop);
  await untilDrained(transport, "live", pipeline.signal);
  return result;
}

/** End offsets cost nothing to ask for. With transactions they count markers too, so the records are read instead. */
async function countPredictions(transport: Transport): Promise<{ answered(): Promise<number>; stop(): Promise<void> }> {
  if (!resolveSettings(DELIVERY_SETTINGS).exactlyOnce) {
    const answered = async (): Promise<number> =>
      (await transport.offsets("predictions")).reduce((sum, { end }) => sum + end, 0);
    return { answered, stop: () => Promise.resolve() };
  }
  let count = 0;
  const following = await followTopic(transport, "predictions", { from: "end" }, ({ records }) => {
    count += records.length;
  });
  return { answered: () => Promise.race([following.failed, Promise.resolve(count)]), stop: () => following.stop() };
}
