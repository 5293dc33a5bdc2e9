import { featurize } from "../../lib/features/featurize";
import { reportActivity } from "../../lib/pipeline/activity";
import { openCleanCodec, openFeatureCodec } from "../../lib/pipeline/codecs/batches";
import type { CleanPost, FeaturizedPost } from "../../lib/pipeline/codecs/lane";
import { runStage } from "../../lib/pipeline/run-stage";
import { combine, type Service, type ServiceContext } from "../../lib/pipeline/service";
import { ok, type Outcome } from "../../lib/stream/stage";
import { HOP } from "../../lib/pipeline/topology";

function addFeatures({ post, tokens }: CleanPost): Outcome<FeaturizedPost> {
  return ok({ post, features: featurize(tokens) });
}

export async function startFeaturize(context: ServiceContext): Promise<Service> {
  const { registry } = context.transport;
  const lanes = [HOP.featurize, HOP.featurizeTraining].map(async (hop) =>
    runStage(context, {
      hop,
      decoder: await openCleanCodec(registry, hop.from),
      encoder: await openFeatureCodec(registry, hop.to),
      stage: () => addFeatures,
    }),
  );
  return combine(await Promise.all(lanes), await reportActivity(context, "featurize"));
}
