import { EmbedderStoppedError } from "../../lib/models/transformer/transformer";
import type { Logger } from "../../lib/process/log";
import type { Prediction } from "../../lib/pipeline/predictions";
import type { Site } from "../../web/server/site";
import { addClassifyRoute } from "./api/classify";
import { PredictionStreams } from "./api/prediction-streams";
import { addWatchRoutes, type Trends } from "./api/watches";
import { LiveStreams, type Pipeline } from "./live/live-streams";
import { LiveSummary } from "./live/live-summary";
import { addReviewRoutes, type Learning } from "./review/routes";

export interface MonitorSite extends Site {
  /** Takes in a batch of predictions. It never waits for a reader. */
  record: (predictions: readonly Prediction[]) => void;
}

/** The monitor's pages and API. */
export function createMonitorSite(
  pipeline: Pipeline,
  trends: Trends | undefined,
  log: Logger,
  learning?: Learning,
): MonitorSite {
  const summary = new LiveSummary();
  const liveStreams = new LiveStreams(summary, pipeline, log, learning?.view);
  const predictionStreams = new PredictionStreams();
  return {
    pages: [
      { path: "/", title: "Live", file: "live.html" },
      { path: "/watches", title: "Watches", file: "watches.html" },
      { path: "/review", title: "Review", file: "review.html" },
      { path: "/try", title: "Try it", file: "try.html" },
      { path: "/label", title: "Label", file: "label-guide.html" },
    ],
    api: {
      title: "Undertone monitor",
      version: "1.2.0",
      description:
        "Classify texts with the pipeline's model, follow its predictions, manage watches and send feedback. " +
        "Later versions may add fields to answers.",
    },
    addRoutes(app) {
      app.addHook("onError", async (_request, _reply, error) => {
        if (error instanceof EmbedderStoppedError) pipeline.fail(error);
      });
      addClassifyRoute(app, () => pipeline.model());
      predictionStreams.addRoute(app);
      addWatchRoutes(app, trends, pipeline);
      liveStreams.addRoute(app);
      addReviewRoutes(app, learning, () => pipeline.model());
    },
    record(predictions) {
      summary.add(predictions);
      predictionStreams.send(predictions);
    },
  };
}
