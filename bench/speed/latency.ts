import type { Post } from "../../lib/post";
import { sleep } from "../../lib/process/waiting";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import { until, untilDrained } from "../../lib/pipeline/drained";
import { partitionOf } from "../../lib/stream/partitioner";
import { followTopic } from "../../lib/stream/reading";
import { percentile, secondsSince, type Bench } from "./bench";
import { modelFile, shuffledPosts } from "./inputs";
import { megabytesOf } from "./processes";
import { KAFKAJS_RELAY, startHops } from "./relays";
import { LIVE_SERVICES, Rig } from "./rig";

const POSTS_PER_SECOND = 1000;
const TICK_MS = 5;
const WARM_UP_SECONDS = 6;
const WINDOW_SECONDS = 6;
/** The relay's values have no schema id before them. */
const CONFLUENT_HEADER_BYTES = 5;

/** Sends posts evenly while `goesOn`, and gives each one's milliseconds from its sending to the reading of its output. */
type Probe = (goesOn: () => boolean) => Promise<number[]>;

/** The same probe times the relay and the pipeline, from outside both. */
export async function benchLatency(bench: Bench): Promise<void> {
  const posts = await shuffledPosts(bench.test);
  for (const name of ["relay", "pipeline"]) {
    await Rig.use(bench, async (rig) => {
      if (name === "relay") await startHops(rig, KAFKAJS_RELAY);
      else await rig.publish(await modelFile(bench, "lsh")).then(() => rig.start(LIVE_SERVICES));
      await measureLatency(bench, rig, name, posts, name === "relay" ? CONFLUENT_HEADER_BYTES : 0);
    });
  }
}

/** Records the p50 and p99 of whatever runs on the rig, once it is warm. */
export async function measureLatency(
  bench: Bench,
  rig: Rig,
  name: string,
  posts: Post[],
  skippedBytes = 0,
): Promise<void> {
  const probe = await openProbe(rig, posts, skippedBytes);
  await probe(during(WARM_UP_SECONDS));
  for (let run = 0; run < bench.repeats; run++) recordLatencies(bench, name, await probe(during(WINDOW_SECONDS)));
}

/** Live latency before and while the whole training file is replayed, and the builder's memory for it. */
export async function benchReplay(bench: Bench): Promise<void> {
  const posts = await shuffledPosts(bench.test);
  for (let run = 0; run < bench.repeats; run++) {
    await Rig.use(bench, async (rig) => {
      await rig.publish(await modelFile(bench, "lsh"));
      const [builder] = await rig.start(["lsh-index", ...LIVE_SERVICES]);
      const probe = await openProbe(rig, posts, 0);
      await probe(during(WARM_UP_SECONDS));
      recordLatencies(bench, "before a replay", await probe(during(2 * WINDOW_SECONDS)));
      let replaying = true;
      const startedAt = performance.now();
      const replay = rig
        .ingest(bench.train, "--corpus", "bench")
        .then(() => untilDrained(rig.pipeline.transport, "training", rig.pipeline.signal))
        .finally(() => (replaying = false));
      const [latencies] = await Promise.all([probe(() => replaying), replay]);
      recordLatencies(bench, "during a replay", latencies);
      bench.record("replay to broadcast", secondsSince(startedAt), "s");
      bench.record("builder peak memory", megabytesOf(builder.pid, "peak"), "MB");
    });
  }
}

function during(seconds: number): () => boolean {
  const startedAt = performance.now();
  return () => secondsSince(startedAt) < seconds;
}

function recordLatencies(bench: Bench, name: string, latencies: number[]): void {
  bench.record(`${name} p50`, percentile(latencies, 0.5), "ms");
  bench.record(`${name} p99`, percentile(latencies, 0.99), "ms");
}

async function openProbe({ pipeline }: Rig, posts: Post[], skippedBytes: number): Promise<Probe> {
  const { transport, signal, own } = pipeline;
  const avro = await AvroCodec.open(transport.registry, "posts");
  const partitions = await transport.partitionCount("posts");
  const sentAt: number[] = [];
  const latencies: number[] = [];
  own(
    await followTopic(transport, "predictions", { from: "start" }, ({ records }) => {
      for (const { key } of records) latencies.push(performance.now() - sentAt[Number(String(key))]);
    }),
  );

  return async (goesOn) => {
    const [first, startedAt] = [sentAt.length, performance.now()];
    const sends: Promise<void>[] = [];
    while (goesOn() && !signal.aborted) {
      await sleep(TICK_MS);
      const due = first + Math.floor(secondsSince(startedAt) * POSTS_PER_SECOND) - sentAt.length;
      const records = Array.from({ length: due }, () => {
        const index = sentAt.push(performance.now()) - 1;
        const value = avro.encode({ ...posts[index % posts.length], id: String(index) }).subarray(skippedBytes);
        return { partition: partitionOf(String(index), partitions), key: String(index), value };
      });
      sends.push(transport.send("posts", records));
    }
    await Promise.all(sends);
    await until(() => latencies.length >= sentAt.length, signal);
    return latencies.slice(first);
  };
}
