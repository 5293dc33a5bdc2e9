import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadModel } from "../../lib/models/load";
import { untilDrained } from "../../lib/pipeline/drained";
import { startServices } from "../../services";
import { jsonLines, runCli, scratchFolder } from "../support/cli";
import { testCluster, uniquePrefix } from "../support/kafka";
import { describeWith } from "../support/needs";
import { asJsonLines, generatedPosts, modelBytes, openPipeline, type TestPipeline } from "../support/pipeline";

describeWith({ Kafka: testCluster() }, "operating a cluster", () => {
  const folder = scratchFolder();
  let pipeline: TestPipeline;
  let neighbour: TestPipeline;
  const cli = (args: string, input?: string) => runCli(args.split(" "), { env: pipeline.env, input });
  const json = async (args: string) => JSON.parse((await cli(`${args} --json`)).stdout);

  beforeAll(async () => {
    [pipeline, neighbour] = [await openPipeline("kafka", 2), await openPipeline("kafka", 2)];
    pipeline.own(await startServices(["clean", "featurize", "classify"], pipeline.context()));
  });
  afterAll(() => Promise.all([pipeline.close(), neighbour.close()]));

  test("models roll forward and back, and a file that is no model is refused", async () => {
    const bytes = await modelBytes(generatedPosts(300), { tune: false });
    writeFileSync(join(folder, "own.model"), bytes);
    writeFileSync(join(folder, "cut.model"), bytes.subarray(0, 1000));
    const starter = (await json("models publish")).id;
    await cli(`models publish ${join(folder, "own.model")}`);
    expect((await json("models publish --if-none")).id).toBe(loadModel(bytes).id);
    expect(await cli(`models publish ${join(folder, "cut.model")}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("cut.model"),
    });
    await cli(`models activate ${starter}`);
    expect(await json("models list")).toMatchObject([
      { id: loadModel(bytes).id, active: false, kind: "lsh", size: bytes.length },
      { id: starter, active: true },
    ]);
    expect((await cli("models activate nothing")).status).toBe(2);
  });

  test("dead letters are listed by filter with their original bytes, and cannot steer the terminal", async () => {
    const values = ['{"text": \u001b[2J', "plain words"].map((text) => Buffer.from(text));
    await pipeline.transport.send(
      "posts",
      values.map((value, at) => ({ partition: 0, key: `bad-${at}`, value })),
    );
    await untilDrained(pipeline.transport, "live");
    expect(jsonLines((await cli("dead-letters list --json --reason invalid-json")).stdout)).toMatchObject([
      { id: "bad-0", stage: "clean", state: "new", value: values[0].toString("base64") },
    ]);
    const listing = (await cli("dead-letters list --stage clean --since 2020-01-01")).stdout;
    expect(listing).toContain("plain words");
    expect(listing).not.toContain("\u001b");
    expect(await json("dead-letters replay --id bad-1")).toEqual({ replayed: 1, skipped: 0, unavailable: 0 });
  });

  test("`setup` reports topics that differ, refuses fewer partitions, and adds more under a running pipeline", async () => {
    const { prefix } = pipeline.cluster;
    expect(await json("setup --partitions 2")).toEqual({ created: [], registered: [], differences: [] });
    const { differences } = await json("setup --partitions 5 --retention 1h");
    const posts = { topic: `${prefix}posts`, outcome: "kept" };
    expect(differences).toContainEqual({ ...posts, setting: "partitions", actual: "2", wanted: "5" });
    expect(differences).toContainEqual({ ...posts, setting: "retention.ms", actual: "604800000", wanted: "3600000" });
    expect((await cli("setup --partitions 1 --alter")).status).toBe(2);
    expect(await cli("setup --replication 99")).toMatchObject({ status: 2 });

    expect((await cli("setup --partitions 5 --retention 1h --alter")).status).toBe(0);
    expect((await json("setup --partitions 5 --retention 1h")).differences).toEqual([]);
    await cli("ingest -", asJsonLines(generatedPosts(200)));
    await pipeline.transport.partitionCount("posts", 5);
    await untilDrained(pipeline.transport, "live");
    const predictions = await pipeline.records("predictions");
    expect(new Set(predictions.map(({ key }) => String(key))).size).toBe(200);
    expect(new Set(predictions.map(({ partition }) => partition)).size).toBe(5);
  }, 120_000);

  test("another prefix on the same cluster has seen none of it", async () => {
    const status = JSON.parse((await runCli(["status", "--json"], { env: neighbour.env })).stdout);
    expect(status).toMatchObject({ activeModel: null, classifiers: [] });
    expect(status.topics.filter(({ records }: { records: number }) => records > 0)).toEqual([]);
    expect(status.groups.filter(({ members }: { members: number }) => members > 0)).toEqual([]);
  });

  test("a prefix that was never set up, or a registry that is not there, is named with its fix", async () => {
    const unknown = await cli(`run clean --prefix ${uniquePrefix()}`);
    expect([unknown.status, unknown.stderr]).toEqual([1, expect.stringContaining("run `undertone setup`")]);
    const absent = await cli("status --registry http://user:hunter2@127.0.0.1:1");
    expect([absent.status, absent.stderr]).toEqual([1, expect.stringMatching(/127\.0\.0\.1:1 .*SCHEMA_REGISTRY_URL/)]);
    expect(absent.stderr).not.toContain("hunter2");
  });
});
