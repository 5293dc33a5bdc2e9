import { CorpusBuilder } from "../../lib/features/corpus";
import { featuresOf } from "../../lib/features/featurize";
import { trainModel } from "../../lib/models/train";
import type { TrainOptions } from "../../lib/models/train-options";
import type { Post } from "../../lib/post";
import { createLogger } from "../../lib/process/log";
import { TOPIC_SETTINGS } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import { requireCluster } from "../../lib/pipeline/connect";
import { connectKafka, createInProcessTransport } from "../../lib/pipeline/transports";
import { setUp, tearDown } from "../../lib/pipeline/setup/setup";
import { Metrics } from "../../lib/pipeline/metrics";
import { readTopic } from "../../lib/stream/reading";
import type { Topic } from "../../lib/pipeline/topology";
import type { Subscription, Transport } from "../../lib/stream/transport";
import { startCli } from "./cli";
import { eventually } from "./eventually";
import { clusterEnv, testCluster, uniquePrefix } from "./kafka";
import { describeWith } from "./needs";

export const silent = createLogger("silent");

const LEANING = {
  negative: ["awful", "hate", "broken", "sad", "worst", "😞", "ugh"],
  positive: ["great", "love", "lovely", "happy", "best", "😀", "yay"],
};
const PLAIN = ["the", "train", "coffee", "today", "my", "phone", "weather", "lunch", "was", "so", "café", "again", "!"];

/** Labelled posts that a model can learn from, the same for the same name. */
export function generatedPosts(count: number, name = "post"): Post[] {
  let state = [...name].reduce((sum, letter) => sum * 31 + letter.charCodeAt(0), 7) % 2147483647;
  const pick = <T>(items: T[]) => items[(state = (state * 48271) % 2147483647) % items.length];
  return Array.from({ length: count }, (_, index) => {
    const label = pick(["negative", "positive"] as const);
    const text = [PLAIN, PLAIN, LEANING[label], PLAIN, PLAIN, LEANING[label]].map(pick).join(" ");
    return { id: `${name}-${index}`, text, label, createdAt: 1e12 + index, author: null, source: "test", lang: null };
  });
}

export function asJsonLines(posts: Post[]) {
  return posts.map(({ id, text, label }) => `${JSON.stringify({ id, text, label })}\n`).join("");
}

export async function modelBytes(posts: Post[], options: TrainOptions = {}) {
  const corpus = new CorpusBuilder();
  for (const post of posts) corpus.add(featuresOf(post.text), post.label!, post.text);
  return (await trainModel(corpus.finish(), options)).bytes;
}

/** A transport with topics of its own. `close` stops all that was handed to `own`, and removes the topics. */
export async function openPipeline(name: Transport["name"], partitions = 3) {
  const cluster = name === "kafka" ? requireCluster({ ...testCluster(), prefix: uniquePrefix() }) : undefined;
  if (cluster) await setUp(cluster, resolveSettings(TOPIC_SETTINGS, { partitions }), silent);
  const transport = cluster ? await connectKafka(cluster, silent) : createInProcessTransport(partitions);
  const env = cluster && { ...clusterEnv(cluster), UNDERTONE_PREFIX: cluster.prefix, UNDERTONE_METRICS_PORT: "0" };
  const owned: Pick<Subscription, "stop">[] = [];
  const own = <T extends Pick<Subscription, "stop">>(part: T) => (owned.push(part), part);

  /** Starts `undertone run` as a process of its own. */
  async function run(...args: string[]) {
    const started = startCli(["run", ...args], { env });
    const stop = async () => void (started.child.kill("SIGTERM"), await started.exited);
    own({ stop });
    const url = await eventually(() => /"metrics":"([^"]+)\/metrics"/.exec(started.output.stderr)![1]);
    return { ...started, stop, url };
  }

  return {
    transport,
    cluster: cluster!,
    env,
    own,
    run,
    context: () => ({ transport, log: silent, metrics: new Metrics("test") }),
    async records(topic: Topic) {
      const records = [];
      for await (const { partition, records: own } of readTopic(transport, topic)) {
        records.push(...own.map((record) => ({ ...record, partition })));
      }
      return records;
    },
    async values<T extends Topic>(topic: T) {
      const avro = await AvroCodec.open(transport.registry, topic);
      return (await avro.decodeReadable(await this.records(topic))).map(({ value }) => value);
    },
    async close() {
      await Promise.all(owned.map((part) => part.stop()));
      await transport.close();
      if (cluster) await tearDown(cluster, silent);
    },
  };
}

export type TestPipeline = Awaited<ReturnType<typeof openPipeline>>;

/** Declares the same tests on both transports. */
export function onBothTransports(title: string, body: (name: Transport["name"]) => void) {
  describe(`${title}, in-process`, () => body("in-process"));
  describeWith({ Kafka: testCluster() }, `${title}, on Kafka`, () => body("kafka"));
}
