import type { MonitorSettings } from "../../lib/settings/monitor";
import { watchStages } from "../../lib/stream/activity";
import { followModels } from "../../lib/stream/broadcast/follow-models";
import { followPredictions } from "../../lib/stream/predictions";
import type { Service, ServiceContext } from "../../lib/stream/service";
import { serveSite } from "./http/serve";
import { createMonitorSite } from "./monitor-site";

/** Serves the Live and Try it pages and the API, over the predictions that are made from now on. */
export async function startMonitor(
  context: ServiceContext,
  settings: MonitorSettings,
): Promise<Service & { url: string }> {
  const { transport, log } = context;
  const parts: { stop(): Promise<void> }[] = [];
  const stop = async (): Promise<void> => void (await Promise.all(parts.map((part) => part.stop())));
  async function started<Part extends (typeof parts)[number]>(starting: Promise<Part>): Promise<Part> {
    const part = await starting;
    parts.push(part);
    return part;
  }

  try {
    const models = await started(followModels(context));
    const stages = await started(watchStages(transport));
    const site = createMonitorSite({ model: () => models.current(), stages: () => stages.snapshot() }, log);
    const predictions = await started(followPredictions(transport, { from: "end", skipWhenBehind: true }, site.record));
    // Last, so that whoever reaches the server misses no later prediction.
    const { url } = await started(serveSite(site, settings, log));
    log.info({ url }, "Serving the live page");
    return { url, ready: () => true, failed: Promise.race([models.failed, stages.failed, predictions.failed]), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
