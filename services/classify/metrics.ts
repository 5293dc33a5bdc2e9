import { groupBy } from "../../lib/arrays/group-by";
import type { Model } from "../../lib/models/model";
import type { Envelope } from "../../lib/pipeline/codecs/lane";
import type { ClassifiedPost } from "../../lib/pipeline/codecs/predictions";
import { boundedLabel, type Metrics } from "../../lib/pipeline/metrics";
import { tokenizeAndHash } from "../../lib/text/tokenize";
import { Matcher } from "../../lib/trends/matcher";
import { ALL } from "../../lib/trends/watch";

const MAX_SOURCES = 20;
const MAX_LABELS = 50;
const CONFIDENCE_BUCKETS = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1];

export interface ClassifyMetrics {
  onModel(model: Model): void;
  onRejected(): void;
  onDelivered(envelopes: Envelope<ClassifiedPost>[]): void;
}

export function createClassifyMetrics(metrics: Metrics, keywords: string[]): ClassifyMetrics {
  const predictions = metrics.counter("predictions_total", "Predictions", "label", "source");
  const mentions = metrics.counter("keyword_predictions_total", "Predictions with a keyword", "keyword", "label");
  const answers = metrics.counter("answers_total", "Predictions whose true label is known", "result");
  const unmatched = metrics.counter("unmatched_total", "Posts in which the model knew nothing");
  const confidence = metrics.distribution("confidence", "Confidence of predictions", CONFIDENCE_BUCKETS);
  const latency = metrics.distribution("latency_seconds", "From the posts topic to the acknowledged prediction");
  const info = metrics.gauge("model_info", "The model in use", "model", "kind");
  const loaded = metrics.gauge("model_loaded", "1 once there is a model");
  const size = metrics.gauge("model_bytes", "Size of the model in use");
  const rejections = metrics.counter("model_rejections_total", "Broadcast models that could not be used");
  const [labelName, sourceName] = [boundedLabel(MAX_LABELS), boundedLabel(MAX_SOURCES)];
  const matcher = new Matcher(keywords.map((keyword, at) => ({ ...ALL, name: String(at), words: [keyword] })));

  // A labelled counter is slow to find, so each is raised once a batch.
  function count(own: ClassifiedPost[], label: string): void {
    for (const [source, from] of groupBy(own, ({ post }) => post.source)) {
      predictions.inc({ label, source: sourceName(source) }, from.length);
    }
    const found = keywords.map(() => 0);
    for (const { post } of keywords.length > 0 ? own : []) {
      for (const at of matcher.match(post, tokenizeAndHash(post.text)).slice(1)) found[Number(at)]++;
    }
    keywords.forEach((keyword, at) => mentions.inc({ keyword, label }, found[at]));
    let [right, wrong, unknown] = [0, 0, 0];
    for (const { post, verdict } of own) {
      const truth = post.label;
      if (truth === verdict.label) right++;
      else if (truth !== null) wrong++;
      if (!verdict.matched) unknown++;
    }
    answers.inc({ result: "right" }, right);
    answers.inc({ result: "wrong" }, wrong);
    unmatched.inc(unknown);
  }

  return {
    onModel(model) {
      info.reset();
      info.set({ model: model.id, kind: model.kind }, 1);
      loaded.set(1);
      size.set(model.size);
      // Starts these series at zero.
      for (const label of model.labels) count([], labelName(label));
    },
    onRejected: () => rejections.inc(),
    onDelivered(envelopes) {
      const now = Date.now();
      for (const { item, enteredAt } of envelopes) {
        confidence.observe(item.verdict.confidence);
        latency.observe(Math.max(now - enteredAt, 0) / 1000);
      }
      const items = envelopes.map(({ item }) => item);
      for (const [label, own] of groupBy(items, ({ verdict }) => verdict.label)) count(own, labelName(label));
    },
  };
}
