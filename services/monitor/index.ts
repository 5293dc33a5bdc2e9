import type { MonitorSettings } from "../../lib/settings/monitor";
import { resolveSettings } from "../../lib/settings/setting";
import { WEBHOOK_SETTINGS } from "../../lib/settings/webhooks";
import { watchStages } from "../../lib/pipeline/activity";
import { followModels } from "../../lib/pipeline/broadcast/follow-models";
import { FeedbackView, hasFeedback } from "../../lib/pipeline/feedback/view";
import { createFailure } from "../../lib/process/failure";
import { followPredictions } from "../../lib/pipeline/predictions";
import { combine, type Service, type ServiceContext } from "../../lib/pipeline/service";
import type { Subscription } from "../../lib/stream/transport";
import { hasTrends } from "../../lib/pipeline/trends/availability";
import { followTrends } from "../../lib/pipeline/trends/view";

/** Serves the pages and the API, over the predictions that are made from now on and all the history of the watches. */
export async function startMonitor(
  context: ServiceContext,
  settings: MonitorSettings,
): Promise<Service & { url: string }> {
  // Loaded here, because `--help` loads the commands that call this function.
  const { serveSite } = await import("../../web/server/serve");
  const { createMonitorSite } = await import("./site");
  const { transport, log } = context;
  const parts: Service[] = [];
  function own<Part extends Subscription>(part: Part): Part {
    parts.push({ ready: () => true, failed: part.failed, stop: () => part.stop() });
    return part;
  }

  try {
    const models = own(await followModels(context));
    const stages = own(await watchStages(transport));
    const webhooks = resolveSettings({ webhooks: WEBHOOK_SETTINGS.webhooks }).webhooks?.map(({ name }) => name);
    const trends = hasTrends(transport) ? { view: own(await followTrends(transport)), transport, webhooks } : undefined;
    const { catalogue } = models;
    const view = hasFeedback(transport) ? await FeedbackView.read(transport) : undefined;
    if (view) own(await view.follow());
    const { failed, fail } = createFailure();
    const pipeline = {
      fail,
      model: () => models.current(),
      stages: () => stages.snapshot(),
      reviews: () => view?.reviews() ?? [],
      activations: () => catalogue.activations(),
    };
    const site = createMonitorSite(pipeline, trends, log, view && { view, catalogue });
    own(await followPredictions(transport, { from: "end", skipWhenBehind: true }, site.record));
    // Last, so that whoever reaches the server misses no later prediction.
    const { url } = own({ ...(await serveSite(site, settings, log)), failed });
    log.info({ url }, "serving the live page");
    // Before any model is published, the pages have all that there is.
    const ready = (): boolean => models.current() !== undefined || models.refused() === null;
    return { ...combine(parts), ready, url };
  } catch (error) {
    await combine(parts).stop();
    throw error;
  }
}
