import { readFile } from "node:fs/promises";
import type { Logger } from "../../lib/runtime/log";
import { packagePath } from "../../lib/package-path";
import type { Prediction } from "../../lib/stream/predictions";
import { classify } from "./api/classify";
import { PredictionStreams } from "./api/prediction-streams";
import { send } from "./http/responses";
import type { Exchange, Site } from "./http/site";
import { LiveStreams, type Pipeline } from "./live/live-streams";
import { LiveSummary } from "./live/live-summary";

export interface MonitorSite extends Site {
  /** Takes in a batch of predictions. It never waits for a reader. */
  record(predictions: readonly Prediction[]): void;
}

/** The monitor's pages and API, apart from any transport. */
export function createMonitorSite(pipeline: Pipeline, log: Logger): MonitorSite {
  const summary = new LiveSummary();
  const liveStreams = new LiveStreams(summary, pipeline, log);
  const predictionStreams = new PredictionStreams();
  return {
    pages: [
      { path: "/", title: "Live", file: "live.html" },
      { path: "/try", title: "Try it", file: "try.html" },
      { path: "/label", title: "Label", file: "label-guide.html" },
    ],
    routes: [
      { method: "POST", path: "/api/classify", handle: (exchange) => classify(exchange, () => pipeline.model()) },
      { method: "GET", path: "/api/predictions", handle: (exchange) => predictionStreams.open(exchange) },
      { method: "GET", path: "/api/live", handle: (exchange) => liveStreams.open(exchange) },
      { method: "GET", path: "/openapi.json", handle: sendOpenApiFile },
    ],
    record(predictions) {
      summary.add(predictions);
      predictionStreams.send(predictions);
    },
  };
}

async function sendOpenApiFile({ response }: Exchange): Promise<void> {
  send(response, 200, "application/json; charset=utf-8", await readFile(packagePath("services/monitor/openapi.json")));
}
