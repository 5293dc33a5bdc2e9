import type { ClassifyOptions, Model } from "../../lib/models/model";
import { reportActivity } from "../../lib/pipeline/activity";
import { followModels } from "../../lib/pipeline/broadcast/follow-models";
import { openFeatureCodec } from "../../lib/pipeline/codecs/batches";
import { createFailure } from "../../lib/process/failure";
import { openPredictionsEncoder } from "../../lib/pipeline/codecs/predictions";
import { runStage } from "../../lib/pipeline/run-stage";
import { combine, type Service, type ServiceContext } from "../../lib/pipeline/service";
import { HOP } from "../../lib/pipeline/topology";
import { createClassifyMetrics } from "./metrics";
import { createClassifyStage } from "./stage";

export interface ClassifySettings extends ClassifyOptions {
  keywords?: string[];
}

/** Joins its group only once it has a model, so that until then its partitions wait, or go to members that have one. */
export async function startClassify(context: ServiceContext, settings: ClassifySettings = {}): Promise<Service> {
  const { transport, log } = context;
  const metrics = createClassifyMetrics(context.metrics, settings.keywords ?? []);
  const decoder = await openFeatureCodec(transport.registry, "posts.features");
  const encoder = await openPredictionsEncoder(transport.registry);
  const { failed, fail } = createFailure();
  let model: Model | undefined;
  let joining: Promise<void> | undefined;
  let member: Service | undefined;
  let stopping = false;

  async function join(): Promise<void> {
    const stage = (): ReturnType<typeof createClassifyStage> => createClassifyStage(() => model as Model, settings);
    member = await runStage(context, { hop: HOP.classify, decoder, encoder, stage, onDelivered: metrics.onDelivered });
    member.failed.catch(fail);
  }

  const models = await followModels(context, {
    onRejected: metrics.onRejected,
    onModel(loaded) {
      model = loaded;
      metrics.onModel(loaded);
      if (!stopping) joining ??= join().catch(fail);
    },
  });
  if (model === undefined) log.info("waiting for a model: `undertone models publish`, or `undertone ingest --corpus`");

  const work: Service = {
    failed,
    ready: () => member?.ready() ?? false,
    async stop() {
      stopping = true;
      await joining;
      await member?.stop();
    },
  };
  const activity = await reportActivity(context, "classify", () => ({
    model: model?.id ?? null,
    refused: models.refused(),
  }));
  // The model is closed only once the member has drained.
  return combine([combine([work], models)], activity);
}
