import { PROMOTION_SETTINGS } from "../lib/settings/feedback";
import { MONITOR_SETTINGS } from "../lib/settings/monitor";
import { BROADCAST_SETTINGS, BUILDER_SETTINGS, CLASSIFY_SETTINGS } from "../lib/settings/service";
import { resolveSettings } from "../lib/settings/setting";
import { WEBHOOK_SETTINGS } from "../lib/settings/webhooks";
import { combine, type Service, type ServiceContext } from "../lib/pipeline/service";
import { hasTrends, TRENDS_NOT_SET_UP } from "../lib/pipeline/trends/availability";

type Start = (context: ServiceContext, flags: object) => Promise<Service>;

/** The services that run until they are stopped. Each is loaded only by a process that runs it. */
const SERVICES = {
  clean: async (context) => (await import("./clean")).startClean(context),
  featurize: async (context) => (await import("./featurize")).startFeaturize(context),
  "lsh-index": async (context) =>
    (await import("./lsh-index")).startLshIndex(
      context,
      resolveSettings({ ...BUILDER_SETTINGS, ...BROADCAST_SETTINGS, ...PROMOTION_SETTINGS }),
    ),
  classify: async (context, flags) =>
    (await import("./classify")).startClassify(context, resolveSettings(CLASSIFY_SETTINGS, flags)),
  trends: async (context) => (await import("./trends")).startTrends(context, resolveSettings(WEBHOOK_SETTINGS)),
  monitor: async (context, flags) =>
    (await import("./monitor")).startMonitor(context, resolveSettings(MONITOR_SETTINGS, flags)),
} satisfies Record<string, Start>;

export type ServiceName = keyof typeof SERVICES;
export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

/** Starts services in this process. If one cannot start, none is left running. */
export async function startServices(
  names: ServiceName[],
  context: ServiceContext,
  flags: object = {},
): Promise<Service> {
  const started: Service[] = [];
  try {
    for (const name of names) {
      if (name === "trends" && names.length > 1 && !hasTrends(context.transport)) {
        context.log.warn(`trends is not running, as ${TRENDS_NOT_SET_UP}`);
        continue;
      }
      const start: Start = SERVICES[name];
      started.push(await start({ ...context, log: context.log.child({ service: name }) }, flags));
    }
  } catch (error) {
    await combine(started).stop();
    throw error;
  }
  return combine(started);
}
