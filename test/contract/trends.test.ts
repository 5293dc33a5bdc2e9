import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text as readText } from "node:stream/consumers";
import { untilDrained } from "../../lib/pipeline/drained";
import { HOP } from "../../lib/pipeline/topology";
import { followTrends } from "../../lib/pipeline/trends/view";
import { addWatch, readWatches, removeWatch } from "../../lib/pipeline/trends/watches";
import { DAY, startOfWindow } from "../../lib/trends/windows";
import { startTrends } from "../../services/trends";
import { eventually } from "../support/eventually";
import { onBothTransports, openPipeline, type TestPipeline } from "../support/pipeline";
import { predictionOf, sendPredictions, shiftingPredictions, totalOf } from "../support/trends";

const JUNE_2009 = Date.UTC(2009, 5, 1);

onBothTransports("trends", (name) => {
  let pipeline: TestPipeline;
  beforeEach(async () => void (pipeline = await openPipeline(name)));
  afterEach(() => pipeline.close());

  test("counts every post whatever its date, by watches that change while it runs, across a restart", async () => {
    const { transport, own } = pipeline;
    const view = own(await followTrends(transport));
    const context = pipeline.context();
    const first = own(await startTrends(context));
    const metrics = () => context.metrics.registry.metrics();
    await addWatch(transport, { name: "thé", words: ["tea"], lang: "en" });
    await eventually(async () => expect(await metrics()).toMatch(/trend_watches\S* 2/));

    const now = Date.now();
    const dates = [JUNE_2009 + DAY, JUNE_2009, null, now + 900 * DAY, 0, JUNE_2009 + 1];
    const posts = dates.map((createdAt) =>
      predictionOf({ text: "more tea", lang: "en", createdAt, classifiedAt: now }),
    );
    await sendPredictions(transport, [...posts, predictionOf({ text: "tea", lang: "es", createdAt: JUNE_2009 })]);
    await eventually(() => expect(totalOf(view.windows("all", "day"))).toBe(7));
    await first.stop();
    for (const reason of ["undated", "future", "too-old"])
      expect(await metrics()).toMatch(new RegExp(`"${reason}"\\S* 1`));

    own(await startTrends(pipeline.context()));
    await sendPredictions(transport, [{ ...posts[1], label: "negative" }]);
    await eventually(() =>
      expect(view.windows("thé", "day")).toEqual([
        { watch: "thé", start: JUNE_2009, counts: { positive: 2, negative: 1 } },
        { watch: "thé", start: JUNE_2009 + DAY, counts: { positive: 1 } },
        { watch: "thé", start: startOfWindow(now, DAY), counts: { positive: 3 } },
      ]),
    );

    expect(await removeWatch(transport, "thé")).toBe(true);
    await eventually(() => expect(view.windows("thé", "minute")).toEqual([]));
    expect((await readWatches(transport)).map((watch) => watch.name)).toEqual(["all"]);
    expect(totalOf(view.windows("all", "minute"))).toBe(8);
  });

  test("a replay raises one alert, which a failing webhook gets in the end, while counting goes on", async () => {
    const { transport, own } = pipeline;
    const requests: { key: unknown; authorization: unknown; body: string }[] = [];
    let answer = (response: ServerResponse) => response.writeHead(503).end();
    const server = createServer(async (request, response) => {
      const { "idempotency-key": key, authorization } = request.headers;
      requests.push({ key, authorization, body: await readText(request) });
      answer(response);
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    own({ stop: async () => void server.close() });
    const settings = { webhookUrl: `http://me:p%40ss@127.0.0.1:${(server.address() as AddressInfo).port}/hook` };

    const view = own(await followTrends(transport));
    const posts = shiftingPredictions();
    const first = own(await startTrends(pipeline.context(), settings));
    await sendPredictions(transport, posts.slice(0, -300));
    await eventually(() => expect(requests.length).toBeGreaterThan(1));
    await first.stop();
    own(await startTrends(pipeline.context(), settings));
    await sendPredictions(transport, posts.slice(-300));
    await eventually(() => expect(totalOf(view.windows("all", "minute"))).toBe(posts.length));
    expect((await transport.describeGroup(HOP.webhook)).lag).toBeGreaterThan(0);

    answer = (response) => response.end();
    await untilDrained(transport, "trends");
    const alerts = await pipeline.values("alerts");
    expect(alerts).toMatchObject([{ kind: "shift", watch: "all", label: "negative" }]);
    const [{ id, start }] = alerts;
    expect(new Set(requests.map(({ key }) => key))).toEqual(new Set([id]));
    expect(requests[0].authorization).toBe(`Basic ${btoa("me:p@ss")}`);
    expect(JSON.parse(requests.at(-1)!.body)).toMatchObject({
      id,
      kind: "shift",
      start: new Date(start).toISOString(),
    });
  });
});
