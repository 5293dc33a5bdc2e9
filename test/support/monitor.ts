import { request, type IncomingHttpHeaders, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import Ajv from "ajv/dist/2020";
import { CorpusBuilder } from "../../lib/features/corpus";
import { featuresOf } from "../../lib/features/featurize";
import { loadModel } from "../../lib/models/load";
import type { Model } from "../../lib/models/model";
import { trainModel } from "../../lib/models/train";
import { packagePath } from "../../lib/package-path";
import { createLogger } from "../../lib/process/log";
import { readPosts } from "../../lib/sources/files/read-posts";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { FeedbackView } from "../../lib/pipeline/feedback/view";
import type { Prediction } from "../../lib/pipeline/predictions";
import type { Transport } from "../../lib/stream/transport";
import { followTrends } from "../../lib/pipeline/trends/view";
import type { Pipeline } from "../../services/monitor/live/live-streams";
import { serveSite } from "../../web/server/serve";
import { createMonitorSite } from "../../services/monitor/site";

export function prediction(fields: Partial<Prediction> = {}): Prediction {
  return {
    id: "1",
    text: "a fine morning",
    createdAt: null,
    source: "file",
    label: "positive",
    confidence: 0.75,
    scores: { negative: 0.25, positive: 0.75 },
    model: "0123456789ab",
    trueLabel: null,
    classifiedAt: Date.UTC(2026, 0, 2),
    lang: null,
    author: null,
    ...fields,
  };
}

interface MonitorOptions {
  model?: Model;
  token?: string;
  port?: number;
  /** Holds the watches, windows, alerts and feedback. Without it, the pipeline lacks their topics. */
  transport?: Transport;
}

/** The monitor's server on a free loopback port. The test plays the pipeline, through `pipeline` and `record`. */
export async function serveMonitor({ model, token, port = 0, transport }: MonitorOptions = {}) {
  const pipeline: Pipeline = {
    model: () => model,
    stages: async () => [],
    reviews: () => [],
    activations: () => [],
    fail: () => undefined,
  };
  const log = createLogger("silent");
  const trends = transport && { transport, view: await followTrends(transport) };
  const learning = transport && {
    view: await FeedbackView.read(transport),
    catalogue: await Catalogue.read(transport),
  };
  const site = createMonitorSite(pipeline, trends, log, learning);
  const server = await serveSite(site, { host: "127.0.0.1", port, token }, log);
  const stop = async () => void (await Promise.all([server.stop(), trends?.view.stop()]));
  return { url: server.url, stop, port: Number(new URL(server.url).port), pipeline, record: site.record };
}

export type TestMonitor = Awaited<ReturnType<typeof serveMonitor>>;

/** The document that a monitor serves, and a check of a value against the schema at a JSON pointer in it. */
export async function readOpenApi() {
  const monitor = await serveMonitor();
  const document = JSON.parse((await call(monitor.url, "/openapi.json").finally(monitor.stop)).text);
  const ajv = new Ajv({ strict: false, formats: { "date-time": /^\d{4}-.*Z$/ } }).addSchema(document, "api");
  return { document, fits: (pointer: string, value: unknown) => ajv.validate({ $ref: `api#/${pointer}` }, value) };
}

export interface CallOptions {
  method?: string;
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer;
}

/** Unlike `fetch`, this sends any header and any path just as given. */
export function call(url: string, path: string, { method, headers, body }: CallOptions = {}) {
  return new Promise<{ status: number; headers: IncomingHttpHeaders; text: string }>((resolve, reject) => {
    const options = { path, method: method ?? (body === undefined ? "GET" : "POST"), headers };
    const outgoing = request(url, options, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode!, headers: response.headers, text });
    });
    outgoing.on("error", reject).end(body);
  });
}

export async function postJson(url: string, path: string, value: unknown) {
  const headers = { "Content-Type": "application/json" };
  const { status, text } = await call(url, path, { headers, body: JSON.stringify(value) });
  return { status, json: JSON.parse(text) };
}

/** Opens a stream of server-sent events. `events` fills as they come. */
export async function followEvents(url: string) {
  const response = await new Promise<IncomingMessage>((resolve) => request(url, resolve).end());
  const events: { name: string; data: ReturnType<typeof JSON.parse> }[] = [];
  let unread = "";
  response.setEncoding("utf8").on("error", () => undefined);
  response.on("data", (text) => {
    const blocks = (unread + text).split("\n\n");
    unread = blocks.pop()!;
    for (const block of blocks) {
      const [, name = "message", data] = /^(?:event: (\w+)\n)?data: ([^\r\n]*)$/.exec(block) ?? [];
      if (data) events.push({ name, data: JSON.parse(data) });
    }
  });
  return { response, events };
}

/** A neighbour model of the bundled sample that keeps its texts. */
export async function sampleModel(extraPosts: { label: string; text: string }[] = []) {
  const corpus = new CorpusBuilder();
  for await (const { posts } of readPosts([packagePath("assets/sample.csv")])) {
    for (const { text, label } of posts) corpus.add(featuresOf(text), label!, text);
  }
  for (const { text, label } of extraPosts) corpus.add(featuresOf(text), label, text);
  return loadModel((await trainModel(corpus.finish(), { kind: "lsh", keepTexts: true })).bytes);
}
