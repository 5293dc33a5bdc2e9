import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { SchemaRegistry } from "@kafkajs/confluent-schema-registry";
import { untilDrained } from "../../lib/pipeline/drained";
import { HOP } from "../../lib/pipeline/topology";
import { jsonLines, runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith, findTool } from "../support/needs";
import { asJsonLines, generatedPosts, openPipeline, type TestPipeline } from "../support/pipeline";

describeWith({ Kafka: testCluster(), kcat: findTool("kcat") }, "services as separate processes", () => {
  const folder = scratchFolder();
  const path = (name: string) => join(folder, name);
  let pipeline: TestPipeline;
  let classifiers: Awaited<ReturnType<TestPipeline["run"]>>[];
  const cli = async (...args: string[]) => {
    const result = await runCli(args, { env: pipeline.env });
    expect(result).toMatchObject({ status: 0 });
    return result.stdout;
  };
  const metricsOf = async ({ url }: { url: string }) => (await fetch(`${url}/metrics`)).text();
  const statusOf = async ({ url }: { url: string }, route: string) => (await fetch(url + route)).status;

  beforeAll(async () => {
    pipeline = await openPipeline("kafka", 4);
    writeFileSync(path("train.jsonl"), asJsonLines(generatedPosts(800, "training")));
    writeFileSync(path("early.jsonl"), asJsonLines(generatedPosts(300, "early")));
    const services = ["classify", "classify", "clean", "featurize", "train"];
    classifiers = (await Promise.all(services.map((name) => pipeline.run(name, "--keywords", "coffee")))).slice(0, 2);
  });
  afterAll(() => pipeline.close());

  test("classifiers started before any model are alive but not ready, and posts wait for them", async () => {
    await cli("ingest", path("early.jsonl"));
    await eventually(async () => expect((await pipeline.transport.describeGroup(HOP.classify)).lag).toBeGreaterThan(0));
    expect(await statusOf(classifiers[0], "/healthz")).toBe(200);
    expect(await statusOf(classifiers[0], "/readyz")).toBe(503);
    expect(await pipeline.records("predictions")).toEqual([]);
  });

  test("a model built from the stream reaches both, and answers as `train` and `predict` do", async () => {
    await cli("ingest", path("train.jsonl"), "--corpus", "first", "--seed", "3");
    await cli("train", path("train.jsonl"), "--out", path("first.model"), "--seed", "3");
    const expected = jsonLines(await cli("predict", path("early.jsonl"), "--model", path("first.model")));
    await untilDrained(pipeline.transport, "live");
    const byId = new Map((await pipeline.values("predictions")).map((prediction) => [prediction.id, prediction]));
    expect(expected.map(({ id }) => byId.get(id))).toMatchObject(expected);
    for (const classifier of classifiers) {
      await eventually(async () => expect(await statusOf(classifier, "/readyz")).toBe(200));
      expect(await metricsOf(classifier)).toContain(`undertone_model_info{model="${expected[0].model}"`);
    }
  });

  test("both classifiers share the partitions and swap models while posts flow, and none is lost", async () => {
    await cli("train", path("train.jsonl"), "--out", path("second.model"), "--kind", "bayes");
    await eventually(async () => expect((await pipeline.transport.describeGroup(HOP.classify)).members).toBe(2));
    const posts = generatedPosts(100_000, "flowing");
    const ingesting = startCli(["ingest", "-", "--rate", "400"], { env: pipeline.env, input: asJsonLines(posts) });
    pipeline.own({ stop: async () => void ingesting.child.kill() });
    const flowing = async () => (await pipeline.values("predictions")).filter(({ id }) => id.startsWith("flowing"));
    await eventually(async () => expect((await flowing()).length).toBeGreaterThan(100));
    const second = JSON.parse(await cli("models", "publish", path("second.model"), "--json")).id;
    await eventually(async () =>
      expect((await flowing()).filter((p) => p.model === second).length).toBeGreaterThan(200),
    );
    ingesting.child.kill("SIGTERM");
    const sent = Number(/Sent ([\d,]+)/.exec((await ingesting.exited).stdout)![1].replace(",", ""));
    await untilDrained(pipeline.transport, "live");

    const predictions = await flowing();
    expect(predictions.map(({ id }) => id).sort()).toEqual(
      posts
        .slice(0, sent)
        .map(({ id }) => id)
        .sort(),
    );
    expect(new Set(predictions.map(({ model }) => model)).size).toBe(2);
    for (const metrics of await Promise.all(classifiers.map(metricsOf))) {
      expect(metrics).toContain(`undertone_model_info{model="${second}",kind="bayes"`);
      expect(metrics).toMatch(/undertone_answers_total\{result="right".*\} [1-9]/);
      expect(metrics).toMatch(/undertone_keyword_predictions_total\{keyword="coffee".*\} [1-9]/);
    }
  });

  test("kcat reads the predictions with checksums on, and the registry's own client decodes them", async () => {
    const { brokers, registry, prefix } = pipeline.cluster;
    const read = (format: string) =>
      execFileSync("kcat", [
        "-Cqe",
        "-b",
        brokers.join(),
        "-t",
        `${prefix}predictions`,
        "-p",
        "0",
        "-X",
        "check.crcs=true",
        "-f",
        format,
      ]);
    const keys = String(read("%k\n")).trim().split("\n");
    const client = new SchemaRegistry({ host: registry });
    const decoded = [];
    // %R is a value's length, as four bytes.
    for (let rest = read("%R%s"); rest.length > 0; rest = rest.subarray(4 + rest.readInt32BE())) {
      decoded.push(await client.decode(rest.subarray(4, 4 + rest.readInt32BE())));
    }
    expect(keys.length).toBeGreaterThan(50);
    expect(decoded.map(({ id }) => id)).toEqual(keys);
    expect(decoded[0]).toMatchObject({ label: expect.stringMatching(/^(positive|negative)$/), source: "file" });
  });

  test("`status` and `tail` show what is running and what it wrote", async () => {
    const status = JSON.parse(await cli("status", "--json"));
    const { prefix } = pipeline.cluster;
    expect(status.groups).toContainEqual({
      name: `${prefix}classify`,
      topic: `${prefix}posts.features`,
      members: 2,
      lag: 0,
    });
    expect(status.topics).toContainEqual({ name: `${prefix}training`, partitions: 4, records: 808, counted: true });
    expect(status.classifiers.map(({ model }: { model: string }) => model)).toEqual([
      status.activeModel.id,
      status.activeModel.id,
    ]);
    expect(await cli("status")).toContain(`Active model: ${status.activeModel.id} (bayes`);
    expect(jsonLines(await cli("tail", "--json", "--from-beginning", "--limit", "7"))).toHaveLength(7);
    expect(await cli("tail", "--from-beginning", "--limit", "1")).toMatch(/^(posi|nega)tive +\d+% {2}\S/);
  });

  test("SIGTERM ends a service cleanly, and its log is JSON", async () => {
    await classifiers[0].stop();
    const { status, stderr } = await classifiers[0].exited;
    expect(status).toBe(0);
    expect(jsonLines(stderr).at(-1)).toMatchObject({ level: "info", msg: "stopped" });
  });
});
