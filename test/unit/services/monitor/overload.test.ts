import { loadModel } from "../../../../lib/models/load";
import type { Model } from "../../../../lib/models/model";
import { publishModel } from "../../../../lib/pipeline/broadcast/publish";
import { startMonitor } from "../../../../services/monitor";
import { eventually } from "../../../support/eventually";
import { dialectModel } from "../../../support/feedback";
import { postJson, serveMonitor } from "../../../support/monitor";
import { openPipeline } from "../../../support/pipeline";

/** The ids of the models that load, and then cannot start their transformer. */
const mockBroken = new Set<string>();
jest.mock("../../../../lib/models/load", () => {
  const actual = jest.requireActual("../../../../lib/models/load");
  function loadModel(...args: unknown[]) {
    const model = actual.loadModel(...args);
    const fail = () => Promise.reject(new Error("there is no runtime"));
    return mockBroken.has(model.id) ? { ...model, isSynchronous: false, open: fail, classifyMany: fail } : model;
  }
  return { ...actual, loadModel };
});

test("a monitor is not ready while it has no model that runs, and keeps a good one when the next cannot run", async () => {
  const [broken, good] = [await dialectModel("partly"), await dialectModel("mostly")];
  mockBroken.add(loadModel(broken).id);
  const pipeline = await openPipeline("in-process");
  const publish = (bytes: Uint8Array) => publishModel(pipeline.transport, bytes, { keepModels: 4 });
  const refusals: unknown[] = [];
  const context = pipeline.context();
  const log = Object.assign(Object.create(context.log), { error: (cause: unknown) => refusals.push(cause) });
  try {
    await publish(broken);
    const monitor = pipeline.own(
      await startMonitor({ ...context, log }, { host: "127.0.0.1", port: 0, token: undefined }),
    );
    const classify = () => postJson(monitor.url, "/api/classify", { text: "fine" });
    expect([monitor.ready(), (await classify()).status]).toEqual([false, 503]);
    const { model } = await publish(good);
    await eventually(() => expect(monitor.ready()).toBe(true));
    await publish(broken);
    await eventually(() => expect(refusals).toHaveLength(2));
    expect([monitor.ready(), (await classify()).json.model]).toEqual([true, model]);
  } finally {
    await pipeline.close();
  }
});

test("large requests past the bound get 429, and a single post does not wait behind the rest", async () => {
  const real = loadModel(await dialectModel("wholly"));
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  const classifyMany: Model["classifyMany"] = async (posts) => {
    if (posts.length > 1) await held;
    return real.classifyMany(posts);
  };
  const monitor = await serveMonitor({ model: { ...real, isSynchronous: false, classifyMany } });
  const statuses: number[] = [];
  const large = Array.from({ length: 40 }, async () => {
    statuses.push((await postJson(monitor.url, "/api/classify", { texts: Array(40).fill("fine") })).status);
  });
  try {
    await eventually(() => expect(statuses).toEqual(Array(32).fill(429)), 15_000);
    expect((await postJson(monitor.url, "/api/classify", { text: "fine" })).status).toBe(200);
  } finally {
    release();
    await Promise.all(large).finally(monitor.stop);
  }
  expect(statuses.slice(32)).toEqual(Array(8).fill(200));
});
