import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadModel } from "../../lib/models/load";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import { reportActivity } from "../../lib/pipeline/activity";
import { runCli, scratchFolder } from "../support/cli";
import { csvOf, madeUpPosts } from "../support/corpora";
import { dialectModel, dialectPosts } from "../support/feedback";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";
import { openPipeline, type TestPipeline } from "../support/pipeline";

describeWith({ Kafka: testCluster() }, "feedback and models at the command line", () => {
  const folder = scratchFolder();
  const weakPath = join(folder, "weak.model");
  let pipeline: TestPipeline;
  let weak: Uint8Array;
  const cli = (args: string[], input?: string) => runCli(args, { env: pipeline.env, input });

  beforeAll(async () => writeFileSync(weakPath, (weak = await dialectModel("partly"))));
  beforeEach(async () => {
    pipeline = await openPipeline("kafka", 1);
    await publishModel(pipeline.transport, await dialectModel("wholly"), { keepModels: 2 });
  });
  afterEach(() => pipeline.close());

  test("a script is warned of a model that is worse on the reviews, and told when a classifier refuses it", async () => {
    const sent = await cli(["feedback", "-", "--random"], csvOf(dialectPosts(60, 1)));
    expect(sent.stdout).toContain("Sent 60 reviews");
    const { id } = loadModel(weak);
    pipeline.own(await reportActivity(pipeline.context(), "classify", () => ({ model: "former", refused: id })));
    const { status, stdout, stderr } = await cli(["models", "publish", weakPath]);
    expect(stderr).toMatch(/worse on 60 reviews: \d\d% right, against 100%/);
    expect([status, stderr]).toEqual([1, expect.stringContaining("1 of 1 classifier refused")]);
    expect(stdout).not.toContain("Active model");
    expect((await Catalogue.read(pipeline.transport)).history()[0]).toBe(id);
  });

  test("a corpus with other labels gets a warning, and is sealed as it always was", async () => {
    const corpus = csvOf(madeUpPosts({ negative: 10, neutral: 10, positive: 10 }));
    const { status, stderr } = await cli(["ingest", "-", "--corpus", "few"], corpus);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/other labels[^]*30 posts alone/)]);
    expect((await pipeline.values("training")).at(-1)!.marker).toMatchObject({ kind: "seal", options: "{}" });
  });

  test("a candidate is broadcast with no activation, and can be saved from the topic", async () => {
    const { id } = loadModel(weak);
    expect((await cli(["models", "publish", weakPath, "--candidate"])).stdout).toContain(`Candidate: ${id}`);
    // An earlier release serves whatever an activation names, now or before.
    const activations = (await pipeline.values("models")).flatMap(({ activation }) => activation ?? []);
    expect(activations).toHaveLength(1);
    expect(JSON.stringify(activations)).not.toContain(id);
    await cli(["models", "save", id.slice(0, 6), "--out", join(folder, "saved.model")]);
    expect(readFileSync(join(folder, "saved.model")).equals(weak)).toBe(true);
  });
});
