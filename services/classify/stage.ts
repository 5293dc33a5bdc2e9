import type { Verdict } from "../../lib/evaluation/verdict";
import { inputWith } from "../../lib/models/input";
import type { ClassifyOptions, Model } from "../../lib/models/model";
import { EmbedderStoppedError } from "../../lib/models/transformer/transformer";
import type { FeaturizedPost } from "../../lib/pipeline/codecs/lane";
import type { ClassifiedPost } from "../../lib/pipeline/codecs/predictions";
import { FatalStageError, ok, type BatchStage, type Outcome, type Stage } from "../../lib/stream/stage";

/** Enough for a transformer to find posts of equal length, and few enough to commit every few seconds on a slow core. */
const BATCH_SIZE = 96;

/** A plain stage for a synchronous model, which then costs no promise per post, and a batched one for a transformer. */
export function createClassifyStage(
  currentModel: () => Model,
  options: ClassifyOptions,
): Stage<FeaturizedPost, ClassifiedPost> | BatchStage<FeaturizedPost, ClassifiedPost> {
  const first = currentModel();
  if (first.isSynchronous) {
    return (input) => predictionOf(first, input, first.classify(inputWith(input.post, input.features), options));
  }
  return {
    batchSize: BATCH_SIZE,
    async process(inputs, signal) {
      // Asked for again, because a model that has been replaced is closed.
      const model = currentModel();
      const posts = inputs.map(({ post, features }) => inputWith(post, features));
      const verdicts = await model.classifyMany(posts, options, signal).catch((error: unknown) => {
        throw error instanceof EmbedderStoppedError ? new FatalStageError(error.message) : error;
      });
      return inputs.map((input, at) => predictionOf(model, input, verdicts[at]));
    },
  };
}

function predictionOf(model: Model, { post }: FeaturizedPost, verdict: Verdict): Outcome<ClassifiedPost> {
  return ok({ post, verdict, model, classifiedAt: Date.now() });
}
