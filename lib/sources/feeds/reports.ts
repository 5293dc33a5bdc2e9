import { counted } from "../../format/numbers";
import { DropCounts, filterPosts, type Filters } from "../filter";
import type { PostSource } from "../source";
import type { Clock, FeedContext } from "./feed";

const FIRST_REPORT_MS = 10_000;
const REPORT_EVERY_MS = 60_000;

/** Gives a function that says whether it is time for a stream's next report. */
export function reportTimer(clock: Clock): () => boolean {
  let dueAt = clock.now() + FIRST_REPORT_MS;
  return () => {
    if (clock.now() < dueAt) return false;
    dueAt = clock.now() + REPORT_EVERY_MS;
    return true;
  };
}

/** Filters a feed, and logs what was dropped as it runs and when it ends, however it ends. */
export async function* filterAndReport(source: PostSource, filters: Filters, { log, clock }: FeedContext): PostSource {
  const drops = new DropCounts(filters);
  const isDue = reportTimer(clock);
  let kept = 0;
  function report(): void {
    const dropped = drops.describe().join("; ");
    if (dropped === "") return;
    if (kept === 0) log.warn(`no post has passed the filters: ${dropped}`);
    else log.info(`${counted(kept, "post")} kept; ${dropped}`);
  }
  try {
    for await (const batch of filterPosts(source, filters, drops.add)) {
      kept += batch.posts.length;
      if (isDue()) report();
      yield batch;
    }
  } finally {
    report();
  }
}
