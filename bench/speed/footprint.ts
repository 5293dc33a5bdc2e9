import { statSync } from "node:fs";
import { sleep } from "../../lib/process/waiting";
import { until } from "../../lib/pipeline/drained";
import { readTopic } from "../../lib/stream/reading";
import { sizeOf } from "../../lib/stream/transport";
import { secondsSince, type Bench } from "./bench";
import { modelFile, postsFile } from "./inputs";
import { cpuSecondsOf, megabytesOf } from "./processes";
import { LIVE_SERVICES, Rig } from "./rig";

const SWAPS = 10;
const POSTS_PER_MODEL = 20_000;
const SETTLING_MS = 3000;
const IDLE_WINDOW_MS = 8000;
const LIVE_TOPICS = ["posts", "posts.clean", "posts.features", "predictions"] as const;

/** A classifier's memory across swaps, a post's bytes on each topic, and what the services cost when nothing comes. */
export async function benchFootprint(bench: Bench): Promise<void> {
  const models = [await modelFile(bench, "lsh"), await modelFile(bench, "linear")];
  const file = await postsFile(bench, POSTS_PER_MODEL);
  await Rig.use(bench, async (rig) => {
    const { transport, signal } = rig.pipeline;
    await rig.publish(models[0]);
    const services = await rig.start([...LIVE_SERVICES.toReversed(), "lsh-index", "monitor"]);
    const [classifier] = services;

    for (let swap = 0; swap <= SWAPS; swap++) {
      const id = await rig.publish(models[swap % 2]);
      await until(async () => (await (await fetch(`${classifier.metricsUrl}/metrics`)).text()).includes(id), signal);
      await rig.ingest(file);
      await rig.untilPredicted((swap + 1) * POSTS_PER_MODEL);
      if (swap > 0 && swap < SWAPS) continue;
      await sleep(SETTLING_MS, signal);
      const overhead = megabytesOf(classifier.pid, "resident") - statSync(models[0]).size / 1e6;
      bench.record(
        `classifier memory beyond its model, ${swap === 0 ? "at first" : "after ten swaps"}`,
        overhead,
        "MB",
      );
    }
    bench.record("classifier peak memory, holding two models", megabytesOf(classifier.pid, "peak"), "MB");

    for (const topic of LIVE_TOPICS) {
      let bytes = 0;
      for await (const { records } of readTopic(transport, topic))
        for (const record of records) bytes += sizeOf(record);
      bench.record(`bytes on ${topic}`, bytes / ((SWAPS + 1) * POSTS_PER_MODEL), "B/post");
    }

    await sleep(IDLE_WINDOW_MS, signal);
    for (let run = 0; run < bench.repeats; run++) {
      const [before, startedAt] = [services.map(({ pid }) => cpuSecondsOf(pid)), performance.now()];
      await sleep(IDLE_WINDOW_MS, signal);
      const shares = services.map(({ pid }, at) => (100 * (cpuSecondsOf(pid) - before[at])) / secondsSince(startedAt));
      services.forEach(({ service }, at) => bench.record(`idle ${service}`, shares[at], "% of a core"));
    }
  });
}
