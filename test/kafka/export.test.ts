import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import { untilDrained } from "../../lib/pipeline/drained";
import { setUp, tearDown } from "../../lib/pipeline/setup/setup";
import { readStatus } from "../../lib/pipeline/status";
import { connectKafka } from "../../lib/pipeline/transports";
import { TOPIC_SETTINGS } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { startServices } from "../../services";
import { startClean } from "../../services/clean";
import { runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import {
  exportedLines,
  exportOnce,
  numberedPredictions,
  readParquet,
  sortedIds,
  visibleFiles,
} from "../support/export";
import { testCluster, uniquePrefix } from "../support/kafka";
import { describeWith } from "../support/needs";
import { generatedPosts, modelBytes, openPipeline, silent, type TestPipeline } from "../support/pipeline";
import { sendPredictions } from "../support/trends";

const FILE = `id,text,author,date,region,note
1,lovely lunch,ann,2024-05-01T10:00:00Z,Köln,${"x".repeat(5000)}
2,awful train,bob,2024-05-02T10:00:00Z,,
`;
const ATTRIBUTES = [{ region: "Köln", note: `${"x".repeat(4095)}…` }, {}, { region: "7", "customer.tier": "gold" }];

/** The lines of the first block of shell under a heading. */
function recipe(page: string, heading: string) {
  const text = readFileSync(packagePath("docs", page), "utf8");
  return /```sh\n([^`]+)\n```/.exec(text.slice(text.indexOf(`## ${heading}`)))![1].split("\n");
}

// One story: each test starts from what the one before left.
describeWith({ Kafka: testCluster() }, "getting predictions out", () => {
  const scratch = scratchFolder();
  let pipeline: TestPipeline;
  const cli = (args: string, input?: string) => runCli(args.split(" "), { env: pipeline.env, input, cwd: scratch });
  const byId = <Row extends { id: string }>(rows: Row[]) => rows.toSorted((a, b) => a.id.localeCompare(b.id));

  beforeAll(async () => {
    pipeline = await openPipeline("kafka", 2);
    await publishModel(pipeline.transport, await modelBytes(generatedPosts(300), { tune: false }), { keepModels: 2 });
    pipeline.own(await startClean(pipeline.context(), { keepFields: ["region", "customer.tier"] }));
    pipeline.own(await startServices(["featurize", "classify"], pipeline.context()));
  });
  afterAll(() => pipeline.close());

  test("the user's columns, from a file and from a topic, reach Parquet, and `status` shows the export's lag", async () => {
    const { transport } = pipeline;
    expect(await cli("ingest - --keep region,note", FILE)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("in 1 post"),
    });
    const message = { id: "3", text: "great coffee", region: 7, customer: { tier: "gold" } };
    await transport.send("posts", [{ partition: 0, key: null, value: Buffer.from(JSON.stringify(message)) }]);
    await untilDrained(transport, "live");
    const predictions = byId(await pipeline.values("predictions"));
    expect(predictions.map(({ attributes }) => attributes)).toEqual(ATTRIBUTES);

    expect(await cli("export --to lake --name lake")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Exported 3"),
    });
    const folder = join(scratch, "lake");
    const rows = byId(readParquet(visibleFiles(folder).map((path) => join(folder, path))));
    const iso = (time: number | null) => time && new Date(time).toISOString();
    expect(rows).toEqual(
      predictions.map((one) => ({ ...one, createdAt: iso(one.createdAt), classifiedAt: iso(one.classifiedAt) })),
    );

    await sendPredictions(transport, numberedPredictions(10, 12));
    const { groups } = await readStatus(transport, "");
    expect(groups.at(-1)).toMatchObject({ name: "export.lake", members: 0, lag: 2 });
    expect(await pipeline.context().metrics.exporter(transport)()).toMatch(/consumer_lag{group="export.lake".*} 2/);
  });

  test("the guide to scoring history again answers each post anew, and leaves the first pipeline alone", async () => {
    const [prefix, before] = [uniquePrefix(), await pipeline.records("predictions")];
    writeFileSync(join(scratch, "better.model"), await modelBytes(generatedPosts(300), { kind: "bayes" }));
    const [settings, ...steps] = recipe("export.md", "Scoring history again");
    const own = settings.replace("rescore.", prefix).replace("undertone.", pipeline.cluster.prefix).split(" ").slice(1);
    const env = { ...pipeline.env, ...Object.fromEntries(own.map((pair) => pair.split("="))) };
    const [setup, publish, run, status, exporting] = steps.map((step) =>
      step
        .replace(/ *[&#].*/, "")
        .split(" ")
        .slice(1),
    );
    const finish = async (args: string[]) => {
      const result = await runCli(args, { env, cwd: scratch });
      expect(result).toMatchObject({ status: 0 });
      return result.stdout;
    };

    await finish(setup);
    await finish(publish);
    const services = startCli(run, { env });
    try {
      await eventually(async () => {
        const { groups } = JSON.parse(await finish([...status, "--json"]));
        const live = groups.filter(({ name }: { name: string }) => /(source|featurize|classify)$/.test(name));
        expect(live).toMatchObject(Array(3).fill({ members: 1, lag: 0 }));
        await finish([...exporting, "--format", "jsonl"]);
        expect(sortedIds(exportedLines(join(scratch, "rescored")))).toEqual(["1", "2", "3"]);
      }, 100_000);
    } finally {
      services.child.kill();
      await services.exited;
      await tearDown({ ...pipeline.cluster, prefix }, silent);
    }
    const [first] = byId(exportedLines(join(scratch, "rescored")));
    expect(first).toMatchObject({
      label: "positive",
      attributes: ATTRIBUTES[0],
      createdAt: "2024-05-01T10:00:00.000Z",
    });
    expect(first.model).not.toBe(byId(await pipeline.values("predictions"))[0].model);
    expect(await pipeline.records("predictions")).toEqual(before);
  });

  test("the step that removes an author from a folder leaves the others, and the next run does not undo it", async () => {
    const folder = join(scratch, "predictions");
    await exportOnce(pipeline, folder, { format: "jsonl" });
    execSync(
      recipe("personal-data.md", "Removing one author").find((line) => line.includes("jsonl"))!,
      { cwd: scratch },
    );
    await exportOnce(pipeline, folder);
    const rows = visibleFiles(folder).flatMap(
      (path) => readFileSync(join(folder, path), "utf8").match(/"id":"\d+"/g) ?? [],
    );
    expect(rows.sort()).toEqual(["10", "11", "2", "3"].map((id) => `"id":"${id}"`));
  });

  test("a topic that was deleted and made again is exported from its start", async () => {
    const [again, folder] = [await openPipeline("kafka", 2), join(scratch, "again")];
    await sendPredictions(again.transport, numberedPredictions(0, 4));
    await exportOnce(again, folder, { format: "jsonl" });
    await again.close();
    await eventually(() => setUp(again.cluster, resolveSettings(TOPIC_SETTINGS, { partitions: 2 }), silent));
    const transport = await connectKafka(again.cluster, silent);
    await sendPredictions(transport, numberedPredictions(4, 12));
    await exportOnce({ context: () => ({ ...again.context(), transport }) }, folder);
    await transport.close();
    await tearDown(again.cluster, silent);
    expect(sortedIds(exportedLines(folder))).toEqual(sortedIds(numberedPredictions(0, 12)));
  });
});
