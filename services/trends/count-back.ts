import { setImmediate as nextTurn } from "node:timers/promises";
import { openPredictionsDecoder } from "../../lib/pipeline/codecs/predictions";
import { readTopic } from "../../lib/stream/reading";
import { BadRecordError } from "../../lib/stream/rejection";
import type { Offsets } from "../../lib/stream/stateful-runner";
import type { Transport } from "../../lib/stream/transport";
import type { History } from "../../lib/trends/history";
import { Matcher } from "../../lib/trends/matcher";
import { Recount } from "../../lib/trends/recount";
import type { Watch } from "../../lib/trends/watch";
import { TimedPost } from "./timed-post";

/** Live counting gets a turn after so many predictions. */
const SLICE_POSTS = 1000;
const TRIM_POSTS = 100_000;

/** One pass over the retained predictions, for some watches. It saves nothing, so a successor starts it again. */
export class CountBack {
  readonly recount: Recount;
  /** The share of the predictions that it has read. */
  progress = 0;
  isDone = false;
  private isCancelled = false;

  constructor(
    readonly watches: Watch[],
    history: History,
  ) {
    this.recount = new Recount(watches, history);
  }

  /** Reads up to `ends`. The caller adds every later post to `recount` as it counts it. */
  async read(transport: Transport, ends: Offsets, labelName: (label: string) => string): Promise<void> {
    const { recount } = this;
    const { earliest } = recount;
    const matcher = new Matcher(this.watches);
    const decoder = await openPredictionsDecoder(transport.registry);
    const ranges = (await transport.offsets("predictions")).map(({ start, end }, partition) => ({
      start,
      end: Math.min(end, ends.get(partition) ?? 0),
    }));
    const total = ranges.reduce((sum, { start, end }) => sum + Math.max(end - start, 0), 0);
    let read = 0;
    for await (const { partition, records } of readTopic(transport, "predictions", ranges)) {
      await decoder.prepare(records);
      const now = Date.now();
      for (const record of records) {
        if (++read % SLICE_POSTS === 0) await nextTurn();
        if (this.isCancelled) return;
        if (read % TRIM_POSTS === 0) recount.trim();
        try {
          const { item } = decoder.unpack(record, partition).envelopes[0];
          const post = new TimedPost(item, labelName(item.label), record.offset, now);
          if (post.countsAt >= earliest) recount.add(matcher.matchLazily(post), post.label, post.countsAt, false);
        } catch (error) {
          // It became a dead letter when it was first read.
          if (!(error instanceof BadRecordError)) throw error;
        }
      }
      this.progress = read / total;
    }
    this.isDone = true;
  }

  cancel(): void {
    this.isCancelled = true;
  }
}
