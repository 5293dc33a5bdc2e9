import { sleep } from "../../lib/process/waiting";
import { until } from "../../lib/pipeline/drained";
import { HOP } from "../../lib/pipeline/topology";
import { secondsSince, type Bench, type Kind } from "./bench";
import { modelFile, postsFile } from "./inputs";
import { cpuSecondsOf, machineCpuSeconds, runMeasured, UNDERTONE } from "./processes";
import { startHops, startSending, streamsRelay, type Relay } from "./relays";
import { LIVE_SERVICES, Rig } from "./rig";

/** Exact Jaccard ranking over this many posts costs some ten times what the other stages do. */
const HEAVY_MODEL_POSTS = 3000;
const BACKLOG_POSTS = 1_000_000;
const SETTLING_MS = 3000;
/** A classifier writes thousands of posts at a time, so a short window would count whole batches by chance. */
const WINDOW_MS = 20_000;

/** From starting the sender to the last acknowledged output. The contenders take turns. */
export async function benchThroughput(bench: Bench): Promise<void> {
  const file = await postsFile(bench, bench.posts);
  const relay = streamsRelay(bench);
  for (let run = 0; run < bench.repeats; run++) {
    // The relay runs in the middle, so that it is near every model in time.
    await Rig.use(bench, (rig) => runPipeline(bench, rig, "compact", file));
    await Rig.use(bench, (rig) => runPipeline(bench, rig, "lsh", file));
    await Rig.use(bench, (rig) => runRelay(bench, rig, relay, file));
    await Rig.use(bench, (rig) => runPipeline(bench, rig, "linear", file));
  }
}

/** Unlike `ingest`, a relay's sender starts and reads its file before the clock does. */
async function runRelay(bench: Bench, rig: Rig, relay: Relay, file: string): Promise<void> {
  await startHops(rig, relay);
  await startSending(rig, relay, file);
  const startedAt = performance.now();
  await rig.untilPredicted(bench.posts);
  bench.record(`${relay.name} throughput`, bench.posts / secondsSince(startedAt), "posts/s");
}

async function runPipeline(bench: Bench, rig: Rig, kind: Kind | "compact", file: string): Promise<void> {
  await rig.publish(kind === "compact" ? kind : await modelFile(bench, kind));
  const services = await rig.start(LIVE_SERVICES);
  const before = services.map(({ pid }) => cpuSecondsOf(pid));
  const [startedAt, machineBefore] = [performance.now(), machineCpuSeconds()];
  const { cpuSeconds } = await rig.ingest(file);
  await rig.untilPredicted(bench.posts);
  bench.record(`${kind} pipeline throughput`, bench.posts / secondsSince(startedAt), "posts/s");

  const spent = new Map([["ingest", cpuSeconds]]);
  services.forEach(({ service, pid }, at) => spent.set(service, cpuSecondsOf(pid) - before[at]));
  const ours = [...spent.values()].reduce((sum, seconds) => sum + seconds);
  spent.set("broker and the rest", machineCpuSeconds() - machineBefore - ours);
  for (const [who, seconds] of spent) bench.record(`${kind} CPU in ${who}`, (1e6 * seconds) / bench.posts, "µs/post");
}

/** One classifier against two, on a backlog, with a model that is the bottleneck. */
export async function benchMembers(bench: Bench): Promise<void> {
  const model = bench.path("heavy.model");
  const options = ["--preset", "spark", "--no-tune", "--no-calibrate", "--out", model];
  await runMeasured([UNDERTONE, "train", await postsFile(bench, HEAVY_MODEL_POSTS), ...options], bench.signal);
  const backlog = await postsFile(bench, BACKLOG_POSTS);
  await Rig.use(bench, async (rig) => {
    const { transport, signal } = rig.pipeline;
    await rig.publish(model);
    await rig.start(["clean", "featurize"]);
    await rig.ingest(backlog);
    for (const hop of [HOP.clean, HOP.featurize])
      await until(async () => (await transport.describeGroup(hop)).lag === 0);

    async function measure(name: string): Promise<void> {
      await sleep(SETTLING_MS, signal);
      const [before, startedAt] = [await rig.written("predictions"), performance.now()];
      await sleep(WINDOW_MS, signal);
      const after = await rig.written("predictions");
      if (after > BACKLOG_POSTS / 2) throw new Error("the backlog is too small to keep every partition busy");
      bench.record(name, (after - before) / secondsSince(startedAt), "posts/s");
    }

    await rig.start(["classify"]);
    for (let run = 0; run < bench.repeats; run++) {
      await measure("one member");
      const [second] = await rig.start(["classify"]);
      await measure("two members");
      await second.stop();
    }
  });
}
