import { answer } from "../../lib/models/answer";
import { loadModel } from "../../lib/models/load";
import { MODEL_KINDS } from "../../lib/models/model";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { activateModel, publishModel } from "../../lib/pipeline/broadcast/publish";
import { replayDeadLetters } from "../../lib/pipeline/dead-letters/replay";
import { untilDrained } from "../../lib/pipeline/drained";
import { startServices } from "../../services";
import { ingest } from "../../services/ingest";
import { eventually } from "../support/eventually";
import { generatedPosts, modelBytes, onBothTransports, openPipeline, type TestPipeline } from "../support/pipeline";
import { sourceOf } from "../support/reading";

const TRAINING = generatedPosts(600, "training");
const QUICK = { tune: false };

onBothTransports("the pipeline", (name) => {
  let pipeline: TestPipeline;
  let context: ReturnType<TestPipeline["context"]>;
  beforeAll(async () => {
    pipeline = await openPipeline(name);
    context = pipeline.context();
    pipeline.own(await startServices(["clean", "featurize", "lsh-index", "classify"], context));
  });
  afterAll(() => pipeline.close());

  const serving = (id: string) =>
    eventually(async () => expect(await context.metrics.registry.metrics()).toContain(`model="${id}"`));
  const predictionsOf = async (prefix: string) =>
    (await pipeline.values("predictions")).filter(({ id }) => id.startsWith(prefix));

  test("posts wait for a model built from the stream, and get the answers of one trained from a file", async () => {
    const posts = generatedPosts(200, "early");
    await ingest(context, sourceOf(posts));
    const blank = { ...TRAINING[0], id: "blank", text: " " };
    const arriving = [blank, ...TRAINING.toReversed()];
    await ingest(context, sourceOf(arriving), { corpus: { name: "reversed", options: { seed: 5 } } });
    await untilDrained(pipeline.transport, "live");

    const model = loadModel(await modelBytes([...TRAINING, blank], { seed: 5 }));
    const expected = posts.map((post) => ({
      ...answer(model, post),
      createdAt: post.createdAt,
      source: "test",
      trueLabel: post.label,
      classifiedAt: expect.any(Number),
      lang: null,
      author: null,
      attributes: null,
    }));
    const byId = (a: { id: string }, b: { id: string }) => a.id.localeCompare(b.id);
    expect((await predictionsOf("early")).sort(byId)).toEqual(expected.sort(byId));
  });

  test.each(MODEL_KINDS)("a %s model is built from the topic, broadcast and served", async (kind) => {
    const rows = TRAINING.slice(0, 200);
    const model = loadModel(await modelBytes(rows, { ...QUICK, kind }));
    await ingest(context, sourceOf(rows), { corpus: { name: kind, options: { ...QUICK, kind } } });
    await serving(model.id);
    const [post] = generatedPosts(1, kind);
    await ingest(context, sourceOf([post]));
    await eventually(async () => expect(await predictionsOf(kind)).toMatchObject([answer(model, post)]));
  });

  test("old models are pruned, and one that is kept can be activated again", async () => {
    const { transport } = pipeline;
    const ids = [];
    for (const seed of [11, 12, 13]) {
      ids.push(
        (await publishModel(transport, await modelBytes(TRAINING, { ...QUICK, seed }), { keepModels: 2 })).model,
      );
    }
    const catalogue = await Catalogue.read(transport);
    expect(catalogue.models().map(({ model }) => model)).toEqual([ids[2], ids[1]]);
    expect(catalogue.chunksOf(ids[0])).toEqual([]);
    await serving(ids[2]);
    await activateModel(transport, ids[1].slice(0, 6));
    await serving(ids[1]);
    await expect(activateModel(transport, ids[0])).rejects.toThrow("no model on the topic");
  });

  test("a corpus that cannot be trained on becomes one dead letter, and blocks nothing", async () => {
    const oneClass = TRAINING.filter(({ label }) => label === "positive");
    await ingest(context, sourceOf(oneClass), { corpus: { name: "one class", options: {} } });
    await untilDrained(pipeline.transport, "training");
    expect((await pipeline.values("dead-letters")).filter(({ stage }) => stage !== "clean")).toMatchObject([
      { stage: "lsh-index", reason: "cannot-train", detail: expect.stringContaining("positive") },
    ]);
  });

  test("every record ends as a prediction, a counted drop or a dead letter, which is replayed once", async () => {
    const { transport } = pipeline;
    await publishModel(transport, await modelBytes(TRAINING.slice(0, 100), QUICK), { keepModels: 4 });
    const drops = async () =>
      Number(
        /drops_total\{stage="clean",reason="no-text".*\} (\d+)/.exec(await context.metrics.registry.metrics())?.[1] ??
          0,
      );
    const dropsBefore = await drops();
    const json = (key: string, text: string) => ({ partition: 0, key, value: Buffer.from(JSON.stringify({ text })) });
    const poison = [
      { partition: 0, key: "mixed-garbage", value: Buffer.from([1, 2, 3]) },
      { partition: 0, key: "mixed-null", value: null },
      { partition: 0, key: "mixed-schema", value: Buffer.from([0, 0, 99, 99, 99, 0]) },
      json("mixed-huge", "ab ".repeat(300_000)),
    ];
    await transport.send("posts", [
      json("mixed-1", "love it"),
      json("mixed-blank", " "),
      ...poison,
      json("mixed-2", "half a pair \ud83d"),
    ]);
    await untilDrained(transport, "live");

    const letters = async () => (await pipeline.values("dead-letters")).filter(({ topic }) => topic === "posts");
    const reasons = ["unknown-format", "null-value", "unknown-schema", "too-large"];
    const written = (await letters()).sort((a, b) => a.offset - b.offset);
    expect(written.map(({ id, reason }) => [id, reason])).toEqual(poison.map(({ key }, at) => [key, reasons[at]]));
    expect(written.map(({ value }) => value?.toString("hex"))).toEqual(
      poison.map(({ value }) => value?.toString("hex")),
    );
    expect((await predictionsOf("mixed")).map(({ id }) => id).sort()).toEqual(["mixed-1", "mixed-2"]);
    expect(await drops()).toBe(dropsBefore + 1);

    expect(await replayDeadLetters(transport, { reason: "null-value" })).toMatchObject({ replayed: 1, skipped: 0 });
    await untilDrained(transport, "live");
    expect(await replayDeadLetters(transport, { reason: "null-value" })).toMatchObject({ replayed: 0, skipped: 2 });
    expect(await replayDeadLetters(transport, { reason: "null-value" }, true)).toMatchObject({ replayed: 1 });
    await untilDrained(transport, "live");
    expect(await letters()).toHaveLength(poison.length + 2);
  });
});
