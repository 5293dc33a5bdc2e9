import { untilDrained } from "../../lib/pipeline/drained";
import { secondsSince, type Bench } from "./bench";
import { modelFile, postsFile, shuffledPosts } from "./inputs";
import { measureLatency } from "./latency";
import { LIVE_SERVICES, Rig } from "./rig";

const MODES = { "at least once": "0", "exactly once": "1" };

/** What transactions cost. The modes take turns, with the fastest model, beside which the cost shows most. */
export async function benchExactlyOnce(bench: Bench): Promise<void> {
  const [file, model] = [await postsFile(bench, bench.posts), await modelFile(bench, "linear")];
  const posts = await shuffledPosts(bench.test);

  async function inEachMode(measure: (rig: Rig, mode: string) => Promise<void>): Promise<void> {
    for (const [mode, setting] of Object.entries(MODES)) {
      await Rig.use(bench, async (rig) => {
        rig.env.UNDERTONE_EXACTLY_ONCE = setting;
        await rig.publish(model);
        await rig.start(LIVE_SERVICES);
        await measure(rig, mode);
      });
    }
  }

  for (let run = 0; run < bench.repeats; run++) {
    await inEachMode(async (rig, mode) => {
      const startedAt = performance.now();
      await rig.ingest(file);
      await rig.untilPredicted(bench.posts);
      // Transactions' markers take offsets too, so there the count may be reached early.
      if (mode === "exactly once") await untilDrained(rig.pipeline.transport, "live", rig.pipeline.signal);
      bench.record(`${mode} throughput`, bench.posts / secondsSince(startedAt), "posts/s");
    });
  }
  await inEachMode((rig, mode) => measureLatency(bench, rig, mode, posts));
}
