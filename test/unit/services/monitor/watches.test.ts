import { createInProcessTransport } from "../../../../lib/pipeline/transports";
import type { Transport } from "../../../../lib/stream/transport";
import { readWatches } from "../../../../lib/pipeline/trends/watches";
import { MAX_WORDS } from "../../../../lib/trends/watch";
import { call, postJson, readOpenApi, serveMonitor, type TestMonitor } from "../../../support/monitor";
import { alertOf, hourOfWindows, publishTrends } from "../../../support/watches";

let api: Awaited<ReturnType<typeof readOpenApi>>;
let transport: Transport;
let monitor: TestMonitor;

// The monitor starts after the history was written, as it does after a restart.
beforeAll(async () => {
  api = await readOpenApi();
  transport = createInProcessTransport();
  await publishTrends(transport, hourOfWindows(), [alertOf(), alertOf({ id: "second", watch: "other" })]);
  monitor = await serveMonitor({ transport });
});
afterAll(() => monitor.stop().then(() => transport.close()));

/** Gets a list, and holds it against what the OpenAPI document says of its route. */
async function list(path: string, route = path.split("?")[0]) {
  const json = JSON.parse((await call(monitor.url, path)).text);
  const operation = `paths/${encodeURIComponent(route.replaceAll("/", "~1"))}/get`;
  expect(api.fits(`${operation}/responses/200/content/application~1json/schema`, json)).toBe(true);
  return json;
}

const remove = (name: string, headers = {}) =>
  call(monitor.url, `/api/watches/${encodeURIComponent(name)}`, { method: "DELETE", headers });

test("a watch is on the topic and in the list once it is added, and gone once it is removed", async () => {
  const watch = { name: "東京", words: ["電車", "night bus"], exclude: ["model"], lang: "ja", source: null };
  expect(await postJson(monitor.url, "/api/watches", watch)).toMatchObject({
    status: 200,
    json: { ...watch, totals: {} },
  });
  expect(await readWatches(transport)).toContainEqual(expect.objectContaining(watch));
  expect(await list("/api/watches")).toMatchObject([
    { name: "all", totals: { negative: 1800, positive: 4200 } },
    watch,
  ]);
  expect((await remove("東京", { Origin: "http://other.example" })).status).toBe(403);
  expect(await remove("東京")).toMatchObject({ status: 204, text: "" });
  expect(await list("/api/watches")).toHaveLength(1);
  expect([(await remove("東京")).status, (await remove("all")).status]).toEqual([404, 400]);
});

test.each([
  [{ name: "a", words: ["b"], webhook: "http://127.0.0.1:1/" }, /not an address/],
  [{ words: ["b"] }, /"name" must be a string/],
  [{ name: "a", words: "b" }, /"words" must be a list of strings/],
  [{ name: "a", words: ["b"], lang: 5 }, /"lang" must be a string or null/],
  [{ name: "a", words: [] }, /at least one word/],
  [{ name: "a/b", words: ["b"] }, /letters, digits/],
  [{ name: "all", words: ["b"] }, /always exists/],
  [{ name: "a", words: Array.from({ length: MAX_WORDS + 1 }, (_, n) => `word${n}`) }, /limit is 50/],
])("wrong watch %# is refused, and nothing is stored", async (body, cause) => {
  const refused = { status: 400, json: { error: expect.stringMatching(cause) } };
  expect(await postJson(monitor.url, "/api/watches", body)).toEqual(refused);
  expect(await readWatches(transport)).toHaveLength(1);
});

test("windows come by the size that is asked for, and by the hour otherwise", async () => {
  const route = "/api/watches/{name}/windows";
  const hour = { watch: "all", start: "2009-06-01T12:00:00.000Z", counts: { negative: 1800, positive: 4200 } };
  expect(await list("/api/watches/all/windows", route)).toEqual([hour]);
  expect(await list("/api/watches/all/windows?size=minute", route)).toHaveLength(60);
  expect((await call(monitor.url, "/api/watches/all/windows?size=week")).text).toMatch(/must be .*minute/);
  expect((await call(monitor.url, "/api/watches/absent/windows")).status).toBe(404);
});

test("alerts can be limited to a watch, or to the latest", async () => {
  expect(await list("/api/alerts")).toMatchObject([
    { id: "first", start: "2009-06-01T12:20:00.000Z" },
    { id: "second" },
  ]);
  expect(await list("/api/alerts?watch=all")).toMatchObject([{ id: "first" }]);
  expect(await list("/api/alerts?limit=1")).toMatchObject([{ id: "second" }]);
  expect((await call(monitor.url, "/api/alerts?limit=0")).text).toMatch(/whole number from 1 to 2000/);
});

test("on a pipeline that lacks the topics, the API says how to add them", async () => {
  const { url, stop } = await serveMonitor();
  const refused = { status: 503, text: expect.stringContaining("undertone setup") };
  expect(await call(url, "/api/watches").finally(stop)).toMatchObject(refused);
});
