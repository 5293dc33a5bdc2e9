import { reportActivity } from "../../lib/pipeline/activity";
import { openFeatureCodec } from "../../lib/pipeline/codecs/batches";
import { createFailure } from "../../lib/process/failure";
import { combine, type Service, type ServiceContext } from "../../lib/pipeline/service";
import { runStatefulStage } from "../../lib/pipeline/run-stage";
import { HOP } from "../../lib/pipeline/topology";
import { Builder } from "./builder";
import { createLearning } from "./learning";
import type { LearnerSettings } from "./learning/learner";
import { BuildStage } from "./stage";
import { createSweep } from "./sweep";

const CHECKPOINT_INTERVAL_MS = 250;

export interface BuilderSettings extends LearnerSettings {
  corpusTimeout: number;
}

/** Collects each corpus from the training lane, trains its model at the seal, and broadcasts it. Learns from feedback. */
export async function startLshIndex(context: ServiceContext, settings: BuilderSettings): Promise<Service> {
  const { transport } = context;
  const builder = new Builder(context, settings.keepModels);
  const stage = new BuildStage(context, builder, createLearning(context, settings));
  const decoder = await openFeatureCodec(transport.registry, "training.features");
  const member = await runStatefulStage(context, {
    hop: HOP.build,
    decoder,
    stage,
    intervalMs: CHECKPOINT_INTERVAL_MS,
  });

  const sweep = createSweep(transport, member, () => stage.silent(settings.corpusTimeout));
  const abandonSilent = async (): Promise<void> => (await sweep()).forEach((corpus) => stage.abandon(corpus));
  const sweeping = setInterval(() => void abandonSilent(), settings.corpusTimeout / 4);

  async function stop(): Promise<void> {
    clearInterval(sweeping);
    await stage.stopBuilding();
    await member.stop();
  }

  const { failed } = createFailure(member.failed, stage.failure.failed);
  const activity = await reportActivity(context, "lsh-index", () => ({ buildProgress: builder.progress }));
  return combine([{ failed, ready: member.ready, stop }], activity);
}
