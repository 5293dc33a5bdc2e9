import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { answer } from "../../../../lib/models/answer";
import type { Model } from "../../../../lib/models/model";
import { packagePath } from "../../../../lib/package-path";
import { MAX_TEXT_LENGTH, MAX_TEXTS } from "../../../../services/monitor/api/classify";
import { MAX_STREAMS } from "../../../../web/server/event-streams";
import { MAX_BODY_BYTES } from "../../../../web/server/requests";
import released from "../../../fixtures/openapi/1.0.0.json";
import { scratchFolder } from "../../../support/cli";
import { eventually } from "../../../support/eventually";
import {
  call,
  followEvents,
  postJson,
  prediction,
  readOpenApi,
  sampleModel,
  serveMonitor,
} from "../../../support/monitor";
import type { CallOptions, TestMonitor } from "../../../support/monitor";

const JSON_TYPE = { "Content-Type": "application/json" };
const folder = scratchFolder();
let api: Awaited<ReturnType<typeof readOpenApi>>;
let model: Model;
let monitor: TestMonitor;

beforeAll(async () => ([model, api] = await Promise.all([sampleModel(), readOpenApi()])));
beforeEach(async () => (monitor = await serveMonitor({ model })));
afterEach(() => monitor.stop());

/** Calls /api/classify, and holds the response against what the OpenAPI document says of its status. */
async function classify(options: CallOptions) {
  const { status, text } = await call(monitor.url, "/api/classify", { headers: JSON_TYPE, ...options });
  const json = JSON.parse(text);
  expect(api.fits(`paths/~1api~1classify/post/responses/${status}/content/application~1json/schema`, json)).toBe(true);
  return { status, json };
}

test("the OpenAPI document is valid", () => {
  const path = join(folder, "openapi.json");
  writeFileSync(path, JSON.stringify(api.document));
  const validator = spawnSync(packagePath("node_modules/.bin/validate-api"), [path]);
  expect(JSON.parse(String(validator.stdout))).toEqual({ valid: true });
});

test("the OpenAPI document keeps every operation, status and field of version 1.0.0", () => {
  for (const [path, methods] of Object.entries(released.paths)) {
    for (const [method, { operationId, responses }] of Object.entries(methods)) {
      const operation = api.document.paths[path][method];
      expect(operation.operationId).toBe(operationId);
      expect(Object.keys(operation.responses)).toEqual(expect.arrayContaining(Object.keys(responses)));
    }
  }
  for (const [name, schema] of Object.entries(released.components.schemas)) {
    const fields = Object.keys(api.document.components.schemas[name].properties ?? {});
    expect(fields).toEqual(expect.arrayContaining(Object.keys("properties" in schema ? schema.properties : {})));
  }
});

describe("POST /api/classify", () => {
  test("answers a text with predict's fields", async () => {
    const { json } = await classify({ body: JSON.stringify({ text: "I love this 😂" }) });
    expect(Object.keys(json)).toEqual(["id", "text", "label", "confidence", "scores", "model"]);
    expect(json).toEqual(answer(model, { id: "1", text: "I love this 😂" }, {}));
  });

  test("answers as many texts as it allows, in order", async () => {
    const texts = [...Array.from({ length: MAX_TEXTS - 2 }, (_, n) => `post ${n}`), "", "a".repeat(MAX_TEXT_LENGTH)];
    expect(api.fits("components/schemas/Request", { texts })).toBe(true);
    const { json } = await classify({ body: JSON.stringify({ texts }) });
    expect(json).toMatchObject(texts.map((text, place) => ({ id: String(place + 1), text })));
  });

  test("explains, and answers neutral below a confidence, when asked", async () => {
    const { json } = await classify({ body: JSON.stringify({ text: "love it", explain: true, neutralBelow: 1 }) });
    expect(json.label).toBe("neutral");
    expect(json.explanation.words).not.toHaveLength(0);
    expect(json.explanation.neighbours).not.toHaveLength(0);
  });

  test.each([
    [{}, 400, /either "text" or "texts"/],
    [{ text: "a", texts: ["b"] }, 400, /either/],
    [{ txt: "a" }, 400, /no field "txt"/],
    [{ text: 5 }, 400, /"text" must be a string/],
    [{ texts: "a" }, 400, /list of strings/],
    [{ texts: ["a", null] }, 400, /"texts\[1\]" must be a string/],
    [{ text: "a", explain: "yes" }, 400, /"explain"/],
    [{ text: "a", neutralBelow: 2 }, 400, /"neutralBelow"/],
    [["a"], 400, /JSON object/],
    [null, 400, /JSON object/],
    [{ text: "a".repeat(MAX_TEXT_LENGTH + 1) }, 413, /limit is 20000/],
    [{ texts: Array(MAX_TEXTS + 1).fill("a") }, 413, /limit is 1000/],
  ])("refuses wrong request %#, as the OpenAPI document does", async (body, status, cause) => {
    expect(api.fits("components/schemas/Request", body)).toBe(false);
    expect(await classify({ body: JSON.stringify(body) })).toEqual({
      status,
      json: { error: expect.stringMatching(cause) },
    });
  });

  const huge = Buffer.alloc(4 * MAX_BODY_BYTES, " ");
  test.each<[string, CallOptions, number, RegExp]>([
    ["broken JSON", { body: '{"text":' }, 400, /not valid JSON/],
    ["Latin-1", { body: Buffer.from('{"text":"é"}', "latin1") }, 400, /UTF-8/],
    ["a form", { body: "text=a", headers: { "Content-Type": "text/plain" } }, 415, /application\/json/],
    ["a GET", { method: "GET" }, 405, /takes POST/],
    ["a huge body", { body: huge }, 413, /1048576 bytes/],
    ["a huge body in chunks", { body: huge, headers: { ...JSON_TYPE, "Transfer-Encoding": "chunked" } }, 413, /bytes/],
  ])("refuses %s, and serves on", async (_name, options, status, cause) => {
    expect(await classify(options)).toEqual({ status, json: { error: expect.stringMatching(cause) } });
    expect((await postJson(monitor.url, "/api/classify", { text: "fine" })).status).toBe(200);
  });

  test("says how to get a model when there is none", async () => {
    monitor.pipeline.model = () => undefined;
    const expected = { status: 503, json: { error: expect.stringMatching(/models publish/) } };
    expect(await classify({ body: '{"text":"a"}' })).toEqual(expected);
  });
});

describe("GET /api/predictions", () => {
  test("streams each prediction whole, whatever its text holds", async () => {
    const { events } = await followEvents(`${monitor.url}/api/predictions`);
    const text = "one\n\nevent: skipped\r\ndata: two";
    monitor.record([prediction({ text, createdAt: 0 }), prediction({ id: "2", createdAt: 9e15 })]);
    await eventually(() => expect(events).toHaveLength(2));
    const times = { createdAt: "1970-01-01T00:00:00.000Z", classifiedAt: "2026-01-02T00:00:00.000Z" };
    expect(events[0]).toEqual({ name: "message", data: { ...prediction({ text }), ...times } });
    expect(events.map(({ data }) => api.fits("components/schemas/Prediction", data))).toEqual([true, true]);
  });

  test("filters by label and by text", async () => {
    const { events } = await followEvents(`${monitor.url}/api/predictions?label=negative&label=neutral&match=C%2B%2B`);
    const posts = [
      ["positive", "c++"],
      ["negative", "c"],
      ["negative", "my c++"],
      ["neutral", "C++!"],
    ];
    monitor.record(posts.map(([label, text]) => prediction({ label, text })));
    await eventually(() => expect(events.map(({ data }) => data.text)).toEqual(["my c++", "C++!"]));
    expect((await call(monitor.url, "/api/predictions?lable=x")).text).toMatch(/no parameter/);
  });

  test("a stalled reader is told how many it missed, and another misses none", async () => {
    const [stalled, quick] = await Promise.all([0, 1].map(() => followEvents(`${monitor.url}/api/predictions`)));
    stalled.response.pause();
    const batch = Array(100).fill(prediction({ text: "x".repeat(10_000) }));
    const sent = 20 * batch.length;
    for (let count = batch.length; count <= sent; count += batch.length) {
      monitor.record(batch);
      await eventually(() => expect(quick.events.length).toBe(count));
    }
    stalled.response.resume();
    await eventually(() => expect(stalled.events.reduce((sum, { data }) => sum + (data.count ?? 1), 0)).toBe(sent));
    expect(stalled.events.length).toBeLessThan(sent);
    expect(api.fits("components/schemas/Skipped", stalled.events.find(({ name }) => name === "skipped")!.data)).toBe(
      true,
    );
  });

  test("serves a bounded number of readers, and a place comes free when one leaves", async () => {
    const follow = () => followEvents(`${monitor.url}/api/predictions`);
    const readers = await Promise.all(Array.from({ length: MAX_STREAMS }, follow));
    expect((await follow()).response.statusCode).toBe(429);
    readers[0].response.destroy();
    await eventually(async () => expect((await follow()).response.statusCode).toBe(200));
  });
});
