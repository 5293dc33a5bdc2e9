import { scoresByLabel } from "../../lib/models/answer";
import type { ClassifyOptions, Model } from "../../lib/models/model";
import type { FeaturizedPost } from "../../lib/stream/codecs/lane";
import type { Prediction } from "../../lib/stream/predictions";
import { ok, type Stage } from "../../lib/stream/stage";

/** A prediction, with what only the metrics need. */
export interface Classified extends Prediction {
  matched: boolean;
  tokens: string;
}

export function createClassifyStage(model: Model, options: ClassifyOptions): Stage<FeaturizedPost, Classified> {
  return function classify({ post, features }) {
    const { label, confidence, scores, matched } = model.classify(features, options);
    return ok({
      id: post.id,
      text: post.text,
      createdAt: post.createdAt,
      source: post.source,
      label,
      confidence,
      scores: scoresByLabel(model.labels, scores),
      model: model.id,
      trueLabel: post.label,
      classifiedAt: Date.now(),
      lang: post.lang,
      author: post.author,
      matched,
      tokens: features.tokens,
    });
  };
}
