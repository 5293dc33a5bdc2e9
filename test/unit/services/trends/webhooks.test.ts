import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { AvroCodec, typeOfSchema } from "../../../../lib/pipeline/codecs/avro";
import { readStatus } from "../../../../lib/pipeline/status";
import { resolveSettings } from "../../../../lib/settings/setting";
import { WEBHOOK_SETTINGS } from "../../../../lib/settings/webhooks";
import type { Alert } from "../../../../lib/trends/alert";
import { startWebhook } from "../../../../services/trends/webhook";
import { eventually } from "../../../support/eventually";
import { openPipeline, type TestPipeline } from "../../../support/pipeline";

const STATUSES: Record<string, number> = { "/dead": 503, "/gone": 410 };
let pipeline: TestPipeline;
let url: string;
let received: { path: string; id: string; at: number }[];

beforeEach(async () => {
  pipeline = await openPipeline("in-process");
  received = [];
  const server = createServer(({ url: path = "", headers }, response) => {
    received.push({ path, id: String(headers["idempotency-key"]), at: performance.now() });
    response.writeHead(STATUSES[path] ?? 200).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  pipeline.own({ stop: async () => void server.close() });
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});
afterEach(() => pipeline.close());

const settingsOf = (env: NodeJS.ProcessEnv) => resolveSettings(WEBHOOK_SETTINGS, {}, env);
const idsAt = (path: string) => received.filter((request) => request.path === path).map(({ id }) => id);

/** Each alert's id is its place. */
async function raise(...webhooks: (string | null)[]) {
  const avro = await AvroCodec.open(pipeline.transport.registry, "alerts");
  const alert = { ...(typeOfSchema("alert").random() as Alert), start: 0, since: 0, until: 0 };
  const values = webhooks.map((webhook, at) => avro.encode({ ...alert, id: `${at}`, webhook }));
  await pipeline.transport.send(
    "alerts",
    values.map((value) => ({ partition: 0, key: null, value })),
  );
}

test("each alert goes to its watch's webhook, and one that is dead or gone delays no other", async () => {
  const context = pipeline.context();
  const UNDERTONE_WEBHOOKS = `dead=${url}/dead, gone=${url}/gone\nOps=${url}/ops`;
  pipeline.own(
    await startWebhook(context, settingsOf({ UNDERTONE_WEBHOOKS, UNDERTONE_WEBHOOK_URL: `${url}/default` })),
  );
  await raise("dead", "gone", "ops", null, "dead", "unknown", "ops", "gone");
  await eventually(async () => {
    expect(["/ops", "/default", "/gone"].map(idsAt)).toEqual([
      ["2", "6"],
      ["3", "5"],
      ["1", "7"],
    ]);
    const { groups } = await readStatus(pipeline.transport, "");
    expect(groups.filter(({ lag }) => lag > 0).map(({ name }) => name)).toEqual(["trends.webhook.dead"]);
  });
  expect(new Set(idsAt("/dead"))).toEqual(new Set(["0"]));
  const metrics = await context.metrics.registry.metrics();
  expect(metrics).toContain('total{outcome="delivered",service="test"} 2');
  expect(metrics).toContain('total{outcome="abandoned",webhook="gone",service="test"} 2');
  expect(await pipeline.values("dead-letters")).toEqual([]);
});

test("Slack gets one message a second, also from two names for one address", async () => {
  pipeline.own(
    await startWebhook(pipeline.context(), settingsOf({ UNDERTONE_WEBHOOKS: `a:slack=${url}/x b:slack=${url}/x` })),
  );
  await raise("a", "b", "a");
  await eventually(() => expect(received).toHaveLength(3));
  // Only a lower bound, which no load can break.
  for (const at of [1, 2]) expect(received[at].at - received[at - 1].at).toBeGreaterThan(990);
});

test("a webhook that has just been named gets no old alerts", async () => {
  const now = jest.spyOn(Date, "now").mockReturnValue(Date.now() - 2 * 3_600_000);
  await raise("ops", "ops");
  now.mockRestore();
  await raise(null, null, "ops");
  pipeline.own(await startWebhook(pipeline.context(), settingsOf({ UNDERTONE_WEBHOOKS: `ops=${url}/ops` })));
  await eventually(() => expect(idsAt("/ops")).toEqual(["2"]));
});

test.each([
  ["https://hooks.test/secret", "entry 1 is neither"],
  ["a=https://hooks.test/1,2 b:teams=https://hooks.test/secret", "entry 2 is neither"],
  ["a=https://hooks.test/secret,A=https://hooks.test/secret", "names a twice"],
])("the setting %s is refused without showing an address", (UNDERTONE_WEBHOOKS, cause) => {
  expect(() => settingsOf({ UNDERTONE_WEBHOOKS })).toThrow(new RegExp(`^(?!.*secret).*${cause}`));
});
