import { setHeapGrowth, tuneHeapForStreaming } from "../../lib/process/heap";
import { reportActivity } from "../../lib/pipeline/activity";
import { openPredictionsDecoder } from "../../lib/pipeline/codecs/predictions";
import { combine, type Service, type ServiceContext } from "../../lib/pipeline/service";
import { runStatefulStage } from "../../lib/pipeline/run-stage";
import { HOP } from "../../lib/pipeline/topology";
import { requireTrends } from "../../lib/pipeline/trends/availability";
import { followWatches } from "../../lib/pipeline/trends/watches";
import { openTrendsCodecs, TrendsStage } from "./stage";
import { startWebhook, type WebhookSettings } from "./webhook";

const CHECKPOINT_MS = 1000;
/** Less than for a stateless stage: posts that are held for a while die in the old generation, and far more is alive. */
const HEAP_GROWTH_PERCENT = 150;

/** Counts predictions by watch, raises alerts, and posts them to the webhook. */
export async function startTrends(context: ServiceContext, settings: WebhookSettings = {}): Promise<Service> {
  const { transport } = context;
  requireTrends(transport);
  tuneHeapForStreaming();
  setHeapGrowth(HEAP_GROWTH_PERCENT);
  const stage = new TrendsStage(context, await openTrendsCodecs(transport));
  const decoder = await openPredictionsDecoder(transport.registry);
  const watches = await followWatches(transport, (latest) => stage.setWatches(latest));
  const counting = await runStatefulStage(context, { hop: HOP.trends, decoder, stage, intervalMs: CHECKPOINT_MS });
  const work: Service = {
    ...counting,
    stop() {
      stage.prepareToStop();
      return counting.stop();
    },
  };
  const parts = [work, await startWebhook(context, settings), { ...watches, ready: () => true }];
  return combine(parts, await reportActivity(context, "trends"));
}
