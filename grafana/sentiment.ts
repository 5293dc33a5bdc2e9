import type { DashboardSpec } from "./layout";
import { bars, chart, colouredByLabel, figure, stackedChart } from "./panels";
import { quantile, rate, ratio, series, sum } from "./promql";
import { alertMarks } from "./trends";

const predictions = series("undertone_predictions_total", 'source=~"$source"');
const mentions = series("undertone_keyword_predictions_total", 'keyword=~"$keyword"');
const answers = series("undertone_answers_total");
const rightAnswers = series("undertone_answers_total", 'result="right"');
const confidence = series("undertone_confidence_bucket");
const runningAccuracy = ratio(sum(rightAnswers), sum(answers));

export const SENTIMENT: DashboardSpec = {
  title: "Sentiment",
  description: "What the posts say, and how sure and how right the classifiers are.",
  filters: { source: series("undertone_predictions_total"), keyword: series("undertone_keyword_predictions_total") },
  annotations: [alertMarks('watch="all"')],
  rows: [
    [
      figure({
        title: "Posts classified",
        description: "From the chosen sources, since the classifiers started.",
        unit: "count",
        queries: { posts: sum(predictions) },
      }),
      figure({
        title: "Mean confidence",
        description: "The score of the chosen label, over all posts since the classifiers started.",
        unit: "share",
        queries: { mean: ratio(sum(series("undertone_confidence_sum")), sum(series("undertone_confidence_count"))) },
      }),
      figure({
        title: "Posts with a known label",
        description: "The posts that accuracy is measured on.",
        unit: "count",
        queries: { posts: sum(answers) },
      }),
      figure({
        title: "Running accuracy",
        description: "Right answers among posts with a known label, since the classifiers started.",
        unit: "share",
        queries: { accuracy: runningAccuracy },
      }),
    ],
    [
      stackedChart({
        title: "Labels over time",
        description: "Predictions per second.",
        unit: "perSecond",
        queries: { "{{label}}": sum(rate(predictions), "label") },
      }),
      stackedChart({
        title: "Share of each label",
        description: "The mood, whatever the volume.",
        unit: "share",
        max: 1,
        queries: { "{{label}}": ratio(sum(rate(predictions), "label"), sum(rate(predictions)), "") },
      }),
    ].map(colouredByLabel),
    [
      chart({
        title: "Labels by source",
        description: "Each label's share of a source's posts.",
        unit: "share",
        max: 1,
        queries: {
          "{{source}}: {{label}}": ratio(
            sum(rate(predictions), "source, label"),
            sum(rate(predictions), "source"),
            "source",
          ),
        },
      }),
      colouredByLabel(
        bars({
          title: "Totals by source",
          description: "Since the classifiers started.",
          unit: "count",
          queries: { "{{source}}: {{label}}": sum(predictions, "source, label") },
        }),
      ),
    ],
    [
      chart({
        title: "Labels by tracked keyword",
        description: "Posts per second that mention a word listed in UNDERTONE_KEYWORDS.",
        unit: "perSecond",
        queries: { "{{keyword}}: {{label}}": sum(rate(mentions), "keyword, label") },
      }),
      colouredByLabel(
        bars({
          title: "Totals by tracked keyword",
          description: "Since the classifiers started. Empty until UNDERTONE_KEYWORDS is set on classify.",
          unit: "count",
          queries: { "{{keyword}}: {{label}}": sum(mentions, "keyword, label") },
        }),
      ),
    ],
    [
      chart({
        title: "Confidence",
        description: "A lasting fall suggests that posts have drifted away from the training data.",
        unit: "share",
        max: 1,
        queries: { p10: quantile(0.1, confidence), p50: quantile(0.5, confidence), p90: quantile(0.9, confidence) },
      }),
      chart({
        title: "Accuracy",
        description: "Among posts with a known label: lately, and since the classifiers started.",
        unit: "share",
        max: 1,
        queries: { recent: ratio(sum(rate(rightAnswers)), sum(rate(answers))), running: runningAccuracy },
      }),
    ],
  ],
};
