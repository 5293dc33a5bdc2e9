import type { DashboardSpec } from "./layout";
import { bars, chart, figure, timeline } from "./panels";
import { orZero, rate, ratio, series, sum } from "./promql";

const inUse = `${series("undertone_model_info")} == 1`;

export const MODELS: DashboardSpec = {
  title: "Models",
  description: "Which model each classifier serves, and how the next one is coming along.",
  filters: {},
  rows: [
    [
      figure({
        title: "Classifiers with a model",
        description: "A classifier without one reads nothing, and its posts wait in Kafka.",
        unit: "count",
        queries: { classifiers: sum(series("undertone_model_loaded")) },
      }),
      figure({
        title: "Models in use",
        description: "One, except for a moment during a swap.",
        unit: "count",
        queries: { models: orZero(`count(count by (model) (${inUse}))`) },
      }),
      figure({
        title: "Model size",
        description: "The largest model file that a classifier has loaded.",
        unit: "bytes",
        queries: { size: `max(${series("undertone_model_bytes")})` },
      }),
      figure({
        title: "Models refused",
        description: "Broadcasts that a classifier could not verify or load. It keeps its last good model.",
        unit: "count",
        queries: { refused: orZero(`max(${series("undertone_model_rejections_total")})`) },
      }),
    ],
    [
      timeline({
        title: "Model on each classifier",
        description: "A row per classifier and model, filled while that model is served.",
        unit: "count",
        queries: { "{{instance}}: {{kind}} {{model}}": `max by (instance, kind, model) (${inUse})` },
      }),
      chart({
        title: "Posts with no match",
        description: "The share of posts in which the model found nothing that it knows, such as a neighbour.",
        unit: "share",
        queries: {
          unmatched: ratio(
            sum(rate(series("undertone_unmatched_total"))),
            // The count of all predictions, which unlike the labelled one starts at zero.
            sum(rate(series("undertone_confidence_count"))),
          ),
        },
      }),
    ],
    [
      chart({
        title: "Accuracy on reviews",
        description: "How often the serving model agreed with the latest 100 random reviews, and the 400 before them.",
        unit: "share",
        max: 1,
        queries: { "{{window}}": `max by (window) (${series("undertone_review_accuracy")})` },
      }),
      chart({
        title: "Feedback",
        description: "Posts that people have labelled. Both kinds teach, and only reviews measure.",
        unit: "count",
        queries: { "{{kind}}": `max by (kind) (${series("undertone_feedback_labels")})` },
      }),
    ],
    [
      chart({
        title: "Training rows gathered",
        description: "Rows that lsh-index holds. It builds when every partition is sealed.",
        unit: "count",
        queries: { rows: `max(${series("undertone_build_rows")})` },
      }),
      chart({
        title: "Build progress",
        description: "From the last seal to the published model.",
        unit: "share",
        max: 1,
        queries: { progress: `max(${series("undertone_build_progress")})` },
      }),
      chart({
        title: "Build time",
        description: "How long the latest build took.",
        unit: "seconds",
        queries: { time: `max(${series("undertone_build_seconds")})` },
      }),
      bars({
        title: "Builds",
        description: "By outcome, since lsh-index started.",
        unit: "count",
        queries: { "{{outcome}}": sum(series("undertone_builds_total"), "outcome") },
      }),
    ],
  ],
};
