import { untilAborted } from "../../lib/process/waiting";
import type { Decoder, Encoder } from "../../lib/pipeline/codecs/lane";
import { replayDeadLetters } from "../../lib/pipeline/dead-letters/replay";
import { connectKafka } from "../../lib/pipeline/transports";
import { partitionOf } from "../../lib/stream/partitioner";
import { runStage } from "../../lib/pipeline/run-stage";
import { deadLetter, FatalStageError, ok, type BatchStage, type Stage } from "../../lib/stream/stage";
import { runStatefulStage } from "../../lib/pipeline/run-stage";
import type { Offsets } from "../../lib/stream/stateful-runner";
import { HOP, type Hop } from "../../lib/pipeline/topology";
import type { Transport } from "../../lib/stream/transport";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";
import { openPipeline, silent, type TestPipeline } from "../support/pipeline";

// A record is a list of posts, and a post is its own id.
const decoder: Decoder<string> = {
  prepare: async () => undefined,
  idOf: (post) => post,
  unpack: ({ value }) => ({
    envelopes: JSON.parse(String(value)).map((item: string) => ({ item, enteredAt: 0, row: null })),
    marker: null,
  }),
};
const encoder: Encoder<string> = {
  pack: (envelopes) => envelopes.map(({ item }) => ({ key: item, value: Buffer.from(item), count: 1 })),
};
const record = (partition: number, posts: string[]) => ({
  partition,
  key: null,
  value: Buffer.from(JSON.stringify(posts)),
});
const named = (name: string, count: number) => Array.from({ length: count }, (_, index) => `${name}-${index}`);

function runnerTests(name: Transport["name"], exactlyOnce = false) {
  let pipeline: TestPipeline;
  let transport: Transport;
  beforeAll(async () => {
    pipeline = await openPipeline(name);
    transport = exactlyOnce ? await connectKafka({ ...pipeline.cluster, exactlyOnce }, silent) : pipeline.transport;
  });
  afterAll(async () => {
    await pipeline.close();
    await transport.close();
  });

  const context = () => ({ ...pipeline.context(), transport });
  /** Each test has a group and an input of its own, and all write to `predictions`. */
  const run = async (hop: Hop, stage: () => Stage<string, string> | BatchStage<string, string>) =>
    pipeline.own(await runStage(context(), { hop: { ...hop, to: "predictions" }, decoder, encoder, stage }));
  const drained = (hop: Hop) => eventually(async () => expect((await transport.describeGroup(hop)).lag).toBe(0));
  const outputs = async (prefix: string) =>
    (await pipeline.records("predictions")).filter(({ key }) => String(key).startsWith(prefix));
  const keys = async (prefix: string) => (await outputs(prefix)).map(({ key }) => String(key)).sort();
  const letters = async (stage: string) => (await pipeline.values("dead-letters")).filter((own) => own.stage === stage);

  test("a batch stage gets full batches, one at a time, and a bad post fails alone", async () => {
    const [large, small] = [named("a-large", 25), named("a-small", 5)];
    await transport.send("posts.features", [
      record(0, large),
      ...small.map((post) => record(0, [post])),
      record(1, ["a-before", "a-bad", "a-after"]),
    ]);
    const calls: string[][] = [];
    let [running, overlaps] = [0, 0];
    async function process(posts: string[]) {
      calls.push(posts);
      overlaps += running++;
      await new Promise((resolve) => setTimeout(resolve, 5));
      running--;
      if (posts.includes("a-bad")) throw new Error("it chokes");
      return posts.map(ok);
    }
    await run(HOP.classify, () => ({ batchSize: 10, process }));

    await eventually(async () => expect(await keys("a-")).toEqual([...large, ...small, "a-before", "a-after"].sort()));
    await eventually(async () =>
      expect(await letters("classify")).toMatchObject([{ id: "a-bad", reason: "stage-failed", detail: "it chokes" }]),
    );
    expect(calls.map((posts) => posts.length).sort((a, b) => a - b)).toEqual([1, 1, 1, 3, 10, 10, 10]);
    expect(overlaps).toBe(0);
    for (const { key, partition } of await outputs("a-")) expect(partition).toBe(partitionOf(String(key), 3));
  });

  test("a slow stage commits inside a record, stops in mid-call, and its successor repeats nothing", async () => {
    const posts = named("b", 12);
    await transport.send("posts.clean", [record(0, posts)]);
    const slow: BatchStage<string, string> = {
      batchSize: 4,
      process: (batch) => new Promise((resolve) => setTimeout(() => resolve(batch.map(ok)), 550)),
    };
    const waiting = new AbortController();
    const stuck: BatchStage<string, string> = {
      batchSize: 4,
      async process(_batch, signal) {
        waiting.abort();
        await untilAborted(signal);
        throw new Error("cancelled");
      },
    };
    const stages = [slow, stuck];
    const first = await run(HOP.featurize, () => stages.shift()!);
    await untilAborted(waiting.signal);
    await eventually(async () => expect(await keys("b-")).toEqual(posts.slice(0, 4)));
    await first.stop();
    expect((await transport.describeGroup(HOP.featurize)).lag).toBe(1);

    await run(HOP.featurize, () => ok);
    await drained(HOP.featurize);
    await eventually(async () => expect(await keys("b-")).toEqual(posts.toSorted()));
    expect(await letters("featurize")).toEqual([]);
  });

  test("a fatal failure ends the member, and blames no post", async () => {
    await transport.send("training", [record(0, ["c-1", "c-2"])]);
    const process = () => Promise.reject(new FatalStageError("the model is gone"));
    const member = await run(HOP.cleanTraining, () => ({ batchSize: 10, process }));
    await expect(member.failed).rejects.toThrow("the model is gone");
    expect((await transport.describeGroup(HOP.cleanTraining)).lag).toBe(1);
    expect((await letters("clean")).filter(({ topic }) => topic === "training")).toEqual([]);
  });

  test("a replayed dead letter has the headers of its record", async () => {
    const headers = [
      { key: "trace", value: Buffer.from("añ") },
      { key: "empty", value: null },
    ];
    await transport.send("posts", [{ ...record(0, ["d-1"]), headers }]);
    const member = await run(HOP.clean, () => () => deadLetter("unwanted", ""));
    await eventually(async () => expect((await letters("clean")).map(({ id }) => id)).toEqual(["d-1"]));
    await member.stop();
    expect(await replayDeadLetters(transport, { reason: "unwanted" })).toMatchObject({ replayed: 1 });
    await eventually(async () => expect(await pipeline.records("posts")).toMatchObject([{ headers }, { headers }]));
  });

  test("a stage with state writes on a timer, and reads again what it held back", async () => {
    await transport.send("training.features", [record(0, ["e-1"]), record(0, ["e-2"]), record(0, ["e-3"])]);
    async function start(commitUpTo: number) {
      const seen: string[] = [];
      const stage = {
        restore: () => undefined,
        add: ({ envelopes }: ReturnType<typeof decoder.unpack>) => void seen.push(envelopes[0].item),
        checkpoint: (read: Offsets) => ({
          outputs: [
            { topic: "predictions" as const, records: seen.splice(0).map((key) => ({ ...record(0, []), key })) },
          ],
          offsets: new Map([[0, Math.min(read.get(0)!, commitUpTo)]]),
        }),
      };
      return pipeline.own(await runStatefulStage(context(), { hop: HOP.build, decoder, stage, intervalMs: 20 }));
    }
    const first = await start(1);
    await eventually(async () => expect(await keys("e-")).toEqual(["e-1", "e-2", "e-3"]));
    await first.stop();
    await start(Infinity);
    await drained(HOP.build);
    await eventually(async () => expect(await keys("e-")).toEqual(["e-1", "e-2", "e-2", "e-3", "e-3"]));
  });
}

describe("the runners, in-process", () => runnerTests("in-process"));
describeWith({ Kafka: testCluster() }, "the runners, at least once", () => runnerTests("kafka"));
describeWith({ Kafka: testCluster() }, "the runners, exactly once", () => runnerTests("kafka", true));
