import { seededRandom } from "../../../../lib/arrays/random";
import type { Model } from "../../../../lib/models/model";
import { FeedbackView } from "../../../../lib/pipeline/feedback/view";
import { drawPredictions } from "../../../../services/monitor/review/draw";
import { sendPredictions } from "../../../support/feedback";
import { call, postJson, readOpenApi, sampleModel, serveMonitor, type TestMonitor } from "../../../support/monitor";
import { openPipeline, type TestPipeline } from "../../../support/pipeline";

let model: Model;
let pipeline: TestPipeline;
let monitor: TestMonitor;
const send = (body: object) => postJson(monitor.url, "/api/feedback", body);
const get = async (path: string) => JSON.parse((await call(monitor.url, path)).text);
const stored = async () => (await FeedbackView.read(pipeline.transport)).labels();

beforeAll(async () => (model = await sampleModel()));
beforeEach(async () => {
  pipeline = await openPipeline("in-process");
  monitor = pipeline.own(await serveMonitor({ model, transport: pipeline.transport }));
});
afterEach(() => pipeline.close());

test("a label is on the topic when it is acknowledged, with the model's own answer, until it is taken back", async () => {
  const post = { id: "7", text: "I love it", createdAt: "2026-01-02T00:00:00Z" };
  const { status, json } = await send({ ...post, label: "negative" });
  const { fits } = await readOpenApi();
  expect(fits(`paths/~1api~1feedback/post/responses/${status}/content/application~1json/schema`, json)).toBe(true);
  expect(await stored()).toMatchObject([
    { id: "7", label: "negative", random: false, predicted: "positive", createdAt: Date.UTC(2026, 0, 2) },
  ]);
  expect((await send({ ...post, label: "negative" })).json).toEqual({ changed: false });
  expect((await send({ ...post, label: null })).json).toEqual({ changed: true });
  expect(await stored()).toEqual([]);
});

test.each([
  [{ text: "fine", label: "postive" }, /no label "postive".*negative, neutral, positive/],
  [{ text: "fine" }, /"label" must be/],
  [{ text: " ", label: "positive" }, /"text" is empty/],
  [{ text: "fine", label: "positive", createdAt: "5" }, /"createdAt" must be a time/],
])("%j is refused with its cause", async (body, cause) => {
  expect(await send(body)).toEqual({ status: 400, json: { error: expect.stringMatching(cause) } });
  expect(await stored()).toEqual([]);
});

test("without the topic, feedback says to run setup", async () => {
  const { url } = pipeline.own(await serveMonitor({ model }));
  const answer = await postJson(url, "/api/feedback", { text: "fine", label: "positive" });
  expect(answer).toEqual({ status: 503, json: { error: expect.stringContaining("undertone setup") } });
});

test("a drawn post hides the model's guess, its review keeps that guess, and it is not drawn again", async () => {
  await sendPredictions(pipeline.transport, [{ text: "tea &amp; cake", label: "neutral", model: "former" }]);
  const posts = await get("/api/review/posts");
  expect(posts).toEqual([
    { text: "tea &amp; cake", shown: "tea & cake", source: "file", createdAt: expect.any(Number) },
  ]);
  await send({ text: posts[0].text, label: "positive", random: true });
  expect(await stored()).toMatchObject([{ random: true, predicted: "neutral", model: "former" }]);
  expect(await get("/api/review/posts")).toEqual([]);
  expect(await get("/api/review")).toMatchObject({ reviews: 1, corrections: 0, accuracy: { estimate: 0 } });
});

test("every prediction is drawn as often as any other, however uneven the partitions", async () => {
  await sendPredictions(pipeline.transport, Array(90).fill({ text: "common" }), 0);
  await sendPredictions(pipeline.transport, Array(10).fill({ text: "rare" }), 2);
  const random = seededRandom(1);
  let rare = 0;
  for (let draw = 0; draw < 100; draw++) {
    const drawn = await drawPredictions(pipeline.transport, 10, () => true, random);
    rare += drawn.filter(({ text }) => text === "rare").length;
  }
  // 100 are expected, with a standard deviation of 9.
  expect(Math.abs(rare - 100)).toBeLessThan(30);
});
