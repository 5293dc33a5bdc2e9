import { CorpusBuilder } from "../../lib/features/corpus";
import { markdownTable } from "../../lib/format/tables";
import { trainModel } from "../../lib/models/train";
import type { ClusterSettings } from "../../lib/settings/cluster";
import type { PostSource } from "../../lib/sources/source";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import { untilDrained } from "../../lib/pipeline/drained";
import { addWatch } from "../../lib/pipeline/trends/watches";
import { DAY, MINUTE } from "../../lib/trends/windows";
import type { ServiceName } from "../../services";
import { ingest } from "../../services/ingest";
import { spawnService } from "../../services/launch/service-process";
import { withTemporaryPipeline, type Pipeline } from "../../services/launch/temporary-pipeline";
import { cpuSecondsOf, megabytesOf } from "../speed/processes";
import { manyWatches } from "./pool";
import { anyOf, postsOf, START, type PoolPost, type Scenario } from "./simulation";

const BATCH_POSTS = 2000;
const WARM_UP_POSTS = 100_000;
const REPORTED_DAYS = [1, 2, 3, 5, 10, 15, 20, 25, 30];

/** The CPU time of `trends` and of `classify` for the same posts, as processes on Kafka. */
export function benchSpeed(pool: PoolPost[], posts: number, signal: AbortSignal): Promise<string> {
  return withServices(["classify", "trends", "clean", "featurize"], pool, signal, async (pipeline, pids) => {
    const corpus = new CorpusBuilder();
    for (const { features, label, text } of pool) corpus.add(features, label, text);
    const { bytes } = await trainModel(corpus.finish(), { kind: "linear", tune: false });
    await publishModel(pipeline.transport, bytes, { keepModels: 2 });

    async function measure(count: number, dateOf: (index: number) => number): Promise<string[]> {
      const before = pids.map(cpuSecondsOf);
      await ingest(pipeline, sourceOf(pool, count, dateOf), { signal });
      await untilDrained(pipeline.transport, "live", signal);
      await untilDrained(pipeline.transport, "trends", signal);
      const [classify, trends] = pids.map((pid, at) => (1e6 * (cpuSecondsOf(pid) - before[at])) / count);
      return [classify.toFixed(1), trends.toFixed(1), (trends / classify).toFixed(2)];
    }

    await measure(WARM_UP_POSTS, (index) => START + (index - WARM_UP_POSTS) * 1000);
    const replay = await measure(posts, (index) => START + index * 1000);
    const rows = [
      ["Live posts", ...(await measure(posts, () => Date.now()))],
      ["A replay, dated 60 a minute", ...replay],
    ];
    return `CPU time, in µs a post\n\n${markdownTable(["Posts", "classify", "trends", "Ratio"], rows)}`;
  });
}

/** The service's resident memory while it reads a month of predictions, dated 60 a minute. */
export function benchMemory(pool: PoolPost[], signal: AbortSignal): Promise<string> {
  return withServices(["trends"], pool, signal, async ({ transport }, [pid]) => {
    const avro = await AvroCodec.open(transport.registry, "predictions");
    const partitions = await transport.partitionCount("predictions");
    const scenario: Scenario = {
      minutes: DAY / MINUTE,
      rate: () => 60,
      pick: (_minute, random) => anyOf(pool, random),
    };
    const constant = { source: "file", confidence: 1, scores: {}, trueLabel: null, lang: null, author: null };
    const resident: number[] = [];
    for (let day = 0; day < Math.max(...REPORTED_DAYS); day++) {
      const records = [...postsOf(scenario, day)].map(({ id, text, label, model, time }, at) => {
        const times = { createdAt: time + day * DAY, classifiedAt: Date.now() };
        return {
          partition: at % partitions,
          key: id,
          value: avro.encode({ id, text, label, model, ...times, ...constant }),
        };
      });
      while (records.length > 0) await transport.send("predictions", records.splice(0, BATCH_POSTS));
      if (!REPORTED_DAYS.includes(day + 1)) continue;
      await untilDrained(transport, "trends", signal);
      resident.push(megabytesOf(pid, "resident"));
    }
    const table = markdownTable(
      ["Day", ...REPORTED_DAYS.map(String), "Peak"],
      [["MB", ...resident, megabytesOf(pid, "peak")]],
    );
    return `Resident memory\n\n${table}`;
  });
}

/** Runs `work` with these services and the most watches that are allowed. */
async function withServices(
  services: ServiceName[],
  pool: PoolPost[],
  signal: AbortSignal,
  work: (pipeline: Pipeline, pids: number[]) => Promise<string>,
): Promise<string> {
  const result = await withTemporaryPipeline(
    { name: "bench", services: [], transport: "kafka", signal, say: console.error },
    async (pipeline) => {
      const { transport, cluster, log, own } = pipeline;
      for (const watch of manyWatches(pool)) await addWatch(transport, watch);
      const children = await Promise.all(
        services.map(async (name) => own(await spawnService(name, cluster as ClusterSettings, log))),
      );
      return work(
        pipeline,
        children.map(({ pid }) => pid),
      );
    },
  );
  signal.throwIfAborted();
  return result as string;
}

async function* sourceOf(pool: PoolPost[], count: number, dateOf: (index: number) => number): PostSource {
  const unknown = { label: null, author: null, source: "file", lang: null };
  for (let first = 0; first < count; first += BATCH_POSTS) {
    const indices = Array.from({ length: Math.min(BATCH_POSTS, count - first) }, (_, at) => first + at);
    yield {
      posts: indices.map((index) => ({
        id: String(index),
        text: pool[index % pool.length].text,
        createdAt: dateOf(index),
        ...unknown,
      })),
    };
  }
}
