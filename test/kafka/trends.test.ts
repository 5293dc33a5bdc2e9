import { existsSync, readFileSync } from "node:fs";
import { SchemaRegistry, SchemaType } from "@kafkajs/confluent-schema-registry";
import { packagePath } from "../../lib/package-path";
import { sleep } from "../../lib/process/waiting";
import { connectClient } from "../../lib/kafka/client";
import { RemoteRegistry } from "../../lib/pipeline/registry/registry";
import { withAdmin } from "../../lib/kafka/topic-admin";
import { HOP, TOPIC_NAMES, TOPICS, type Topic } from "../../lib/pipeline/topology";
import { followTrends } from "../../lib/pipeline/trends/view";
import { WINDOW_SIZES } from "../../lib/trends/windows";
import { jsonLines, runCli, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";
import { asJsonLines, generatedPosts, openPipeline, silent, type TestPipeline } from "../support/pipeline";
import { predictionOf, sendPredictions, totalOf } from "../support/trends";

describeWith({ Kafka: testCluster() }, "trends on Kafka", () => {
  let pipeline: TestPipeline;
  beforeEach(async () => void (pipeline = await openPipeline("kafka")));
  afterEach(() => pipeline.close());
  const cli = (args: string[], input?: string) => runCli(args, { env: pipeline.env, input });

  test.each([
    ["at least once", "0"],
    ["exactly once", "1"],
  ])("%s, a standby takes over after SIGKILL, and the totals equal the predictions", async (_mode, exactlyOnce) => {
    const { transport, own } = pipeline;
    const env = { ...pipeline.env, UNDERTONE_EXACTLY_ONCE: exactlyOnce, UNDERTONE_SESSION_TIMEOUT: "6s" };
    function startMember() {
      const { child, exited } = startCli(["run", "trends"], { env });
      return own({ stop: async () => void (child.kill("SIGKILL"), await exited) });
    }
    expect(await cli(["watch", "add", "tea", "tea", "--exclude", "party"])).toMatchObject({ status: 0 });
    expect(await cli(["watch", "add", "tea", "milk", "--no-replace"])).toMatchObject({ status: 2 });
    const view = own(await followTrends(transport));
    const counted = () => totalOf(view.windows("all", "day"));

    let sent = 0;
    let isSending = true;
    const sending = (async () => {
      for (; isSending; await sleep(50)) {
        const texts = Array.from({ length: 30 }, (_, at) => ["tea", "tea party", "coffee"][at % 3]);
        await sendPredictions(
          transport,
          texts.map((text) => predictionOf({ text, createdAt: 1e12 + 1000 * sent++ })),
        );
      }
    })();
    own({ stop: () => ((isSending = false), sending) });

    const first = startMember();
    await eventually(() => expect(counted()).toBeGreaterThan(0));
    startMember();
    await eventually(async () => expect((await transport.describeGroup(HOP.trends)).members).toBe(2));
    // Killed just as a checkpoint's windows appear, which is before its offsets are committed.
    for (const before = counted(); counted() === before;) await sleep(1);
    await first.stop();
    await sleep(500);
    isSending = false;
    await sending;

    await eventually(async () => expect(await transport.describeGroup(HOP.trends)).toEqual({ members: 1, lag: 0 }));
    const totals = (watch: string) => WINDOW_SIZES.map((size) => totalOf(view.windows(watch, size)));
    await eventually(() =>
      expect([totals("all"), totals("tea")]).toEqual([Array(3).fill(sent), Array(3).fill(sent / 3)]),
    );
  });

  test("a pipeline that the release before trends set up still classifies, and says what it lacks", async () => {
    const { prefix, registry: host } = pipeline.cluster;
    const client = await connectClient(pipeline.cluster, silent);
    const fixtureOf = (topic: Topic) => packagePath("test/fixtures/schemas/1", `${TOPICS[topic].schema}.avsc`);
    const later = TOPIC_NAMES.filter((topic) => !existsSync(fixtureOf(topic)));
    await withAdmin(client, (admin) => admin.deleteTopics({ topics: later.map((topic) => prefix + topic) }));
    for (const topic of TOPIC_NAMES) {
      await new RemoteRegistry(client).unregister(topic);
      if (later.includes(topic)) continue;
      const file = readFileSync(fixtureOf(topic), "utf8");
      const schema = { type: SchemaType.AVRO, schema: JSON.stringify(JSON.parse(file)) } as const;
      await new SchemaRegistry({ host }).register(schema, { subject: `${prefix}${topic}-value` });
    }

    const { child, output, exited } = startCli(["run", "all", "--port", "0"], { env: pipeline.env });
    pipeline.own({ stop: async () => void (child.kill(), await exited) });
    await eventually(() => expect(output.stderr).toContain('"started"'));
    expect(output.stderr).toMatch(/trends is not running.*undertone setup/);
    await cli(["models", "publish"]);
    await cli(["ingest", "-"], asJsonLines(generatedPosts(5)));
    expect(jsonLines((await cli(["tail", "--from-beginning", "--json", "--limit", "5"])).stdout)).toHaveLength(5);
    expect(await cli(["watch", "list"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("undertone setup"),
    });
  });
});
