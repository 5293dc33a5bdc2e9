import { request } from "node:http";
import type { Labelled } from "../../../../lib/pipeline/feedback/view";
import { createInProcessTransport } from "../../../../lib/pipeline/transports";
import { addWatch, readWatches } from "../../../../lib/pipeline/trends/watches";
import type { Transport } from "../../../../lib/stream/transport";
import { DAY, HOUR } from "../../../../lib/trends/windows";
import { runsOf } from "../../../../services/monitor/watches/retained-posts";
import { JUNE } from "../../../support/datasets";
import { eventually } from "../../../support/eventually";
import { call, postJson, readOpenApi, serveMonitor, type TestMonitor } from "../../../support/monitor";
import { predictionOf, sendPredictions } from "../../../support/trends";
import { hourOfWindows, NOON, publishTrends } from "../../../support/watches";

let api: Awaited<ReturnType<typeof readOpenApi>>;
let transport: Transport;
let monitor: TestMonitor;

beforeAll(async () => (api = await readOpenApi()));
beforeEach(async () => {
  transport = createInProcessTransport();
  // Of the day before, only the day's window is still kept.
  const earlier = { watch: "all", size: "day" as const, start: JUNE - DAY, counts: { negative: 100, positive: 900 } };
  await publishTrends(transport, [earlier, ...hourOfWindows()]);
  monitor = await serveMonitor({ transport });
});
afterEach(() => monitor.stop().then(() => transport.close()));

/** Gets an answer, and holds it against what the OpenAPI document says of its route. */
async function get(path: string, route = path.split("?")[0]) {
  const json = JSON.parse((await call(monitor.url, path)).text);
  const operation = `paths/${encodeURIComponent(route.replaceAll("/", "~1"))}/get`;
  expect([json, api.fits(`${operation}/responses/200/content/application~1json/schema`, json)]).toEqual([json, true]);
  return json;
}

test("a period is counted from the shortest windows that are kept, and says which time those cover", async () => {
  const minutes = await get("/api/trends/comparison?from=2009-06-01T12:10&to=2009-06-01T12:30");
  expect(minutes).toMatchObject({ basis: "model", watches: [{ posts: 2000 }] });
  expect(await get("/api/trends/comparison?from=2009-05-31T10:00&to=2009-05-31T11:00")).toMatchObject({
    period: { start: "2009-05-31T00:00:00.000Z", end: "2009-06-01T00:00:00.000Z" },
    watches: [{ posts: 1000 }],
  });
  expect(await get("/api/trends/timeline?watch=all&window=1m")).toMatchObject({ window: "1d" });
  // Noon in UTC is the next midnight in Auckland.
  const local = await call(monitor.url, "/api/trends/table?from=2009-06-02&timeZone=Pacific/Auckland");
  expect(local.text).toBe("watch,start,posts,negative,positive\r\nall,2009-06-02T00:00:00+12:00,6000,1800,4200\r\n");
  expect((await call(monitor.url, "/api/trends/table?format=xlsx")).text).toMatch(/^PK/);
  expect(await call(monitor.url, "/api/trends/comparison?from=soon")).toMatchObject({ status: 400 });
});

test("reviews correct the shares of the list and of the comparison, and promotions are told", async () => {
  const reviews = Array.from({ length: 200 }, (_, at) => ({
    ...{ text: `post ${at}`, lang: null, source: null, model: "b", createdAt: NOON + (at * HOUR) / 200 },
    predicted: at % 10 < 3 ? "negative" : "positive",
    label: at % 10 < 6 ? "negative" : "positive",
  }));
  monitor.pipeline.reviews = () => reviews as Labelled[];
  monitor.pipeline.activations = () => ["a", "b"].map((model) => ({ model, at: NOON, automatic: false }));
  const { watches, ...rest } = await get("/api/trends/comparison?from=2009-06-01");
  const { estimate, low, high } = watches[0].shares.negative;
  expect(rest).toMatchObject({ basis: "reviews", reviews: 200 });
  expect(estimate).toBeCloseTo(0.6, 2);
  expect(high - low).toBeGreaterThan(0.08);
  const [all] = await get("/api/watches");
  expect([all.reviews, all.totals.negative, all.shares.negative.estimate > 0.5]).toEqual([200, 1900, true]);
  expect(await get("/api/trends/status")).toMatchObject({
    isConnected: true,
    notices: [],
    promotions: [{ model: "b" }],
  });
});

test("topics come from the retained predictions, also for a watch that was added after them", async () => {
  const texts = ["tea is cold again", "why is my tea so cold", "cold cup of tea here", "a cold day", "tea at last"];
  await sendPredictions(
    transport,
    texts.map((text) => predictionOf({ id: text, text, label: "negative", createdAt: NOON })),
  );
  await postJson(monitor.url, "/api/watches", { name: "tea", query: "tea" });
  expect(await get("/api/watches/tea/topics?label=negative", "/api/watches/{name}/topics")).toMatchObject({
    sampled: 4,
    topics: [{ term: "cold", texts: 3 }],
  });
});

test("of a long topic, runs are read from all along it, within the bound", () => {
  const runs = runsOf(
    [0, 1].map(() => ({ start: 1000, end: 101_000 })),
    0.01,
  ).flat();
  expect(runs.reduce((sum, { start, end }) => sum + end - start, 0)).toBe(2000);
  expect(new Set(runs.map(({ start }) => Math.floor((start - 1000) / 5000))).size).toBe(20);
  expect(Math.max(...runs.map(({ end }) => end))).toBe(101_000);
});

describe("while Kafka does not answer", () => {
  test("the status says so, and a save is refused", async () => {
    const offsets = jest.spyOn(transport, "offsets").mockRejectedValue(new Error("down"));
    expect(await get("/api/trends/status")).toMatchObject({ isConnected: false });
    const refused = { status: 503, json: { error: expect.stringContaining("nothing was saved") } };
    expect(await postJson(monitor.url, "/api/watches", { name: "a", words: ["a"] })).toEqual(refused);
    offsets.mockRestore();
    expect(await readWatches(transport)).toHaveLength(1);
  });

  test("a save that is cancelled does not go through when it is back", async () => {
    const real = transport.offsets.bind(transport);
    let resume!: () => void;
    const outage = new Promise<void>((resolve) => (resume = resolve));
    const offsets = jest.spyOn(transport, "offsets").mockImplementation((topic) => outage.then(() => real(topic)));
    const save = request(`${monitor.url}/api/watches`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
    });
    save.on("error", () => undefined).end(JSON.stringify({ name: "cancelled", words: ["a"] }));
    await eventually(() => expect(offsets).toHaveBeenCalled());
    save.destroy();
    await call(monitor.url, "/api/alerts");
    resume();
    await postJson(monitor.url, "/api/watches", { name: "later", words: ["a"] });
    await addWatch(transport, { name: "last", words: ["a"] });
    expect((await readWatches(transport)).map(({ name }) => name)).toEqual(["all", "last", "later"]);
  });
});
