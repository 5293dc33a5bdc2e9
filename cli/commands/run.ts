import { setImmediate as nextTurn } from "node:timers/promises";
import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { tuneHeapForStreaming } from "../../lib/process/heap";
import { interruptSignal } from "../../lib/process/interrupt";
import { untilAborted, withDeadline } from "../../lib/process/waiting";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { MONITOR_SETTINGS } from "../../lib/settings/monitor";
import { CLASSIFY_SETTINGS, DELIVERY_SETTINGS, METRICS_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import { serveMetrics } from "../../lib/pipeline/metrics-server";
import type { Service } from "../../lib/pipeline/service";
import { SERVICE_NAMES, startServices, type ServiceName } from "../../services";
import type { StartedMessage } from "../../services/launch/service-process";
import { addExamples, addSettingFlags } from "../flags";

const DRAIN_TIMEOUT_MS = 9000;
const LINGER_MS = 500;
const STATELESS: ServiceName[] = ["clean", "featurize", "classify"];

export function define(command: Command): void {
  command
    .description("Run services until SIGTERM or Ctrl-C. Start one again elsewhere to add a member to its group.")
    .argument("<services...>", `${SERVICE_NAMES.join(", ")}, or all; train is another name for lsh-index`)
    .action(run);
  addSettingFlags(command, DELIVERY_SETTINGS, METRICS_SETTINGS, MONITOR_SETTINGS, CLASSIFY_SETTINGS, CLUSTER_SETTINGS);
  addExamples(command, "undertone run all", "undertone run classify --metrics-port 9470 --keywords coffee,tea");
}

async function run(requested: string[], flags: object): Promise<void> {
  const names = [...new Set(requested.flatMap(servicesNamed))];
  const metricsSettings = resolveSettings(METRICS_SETTINGS, flags);
  const cluster = { ...requireCluster(flags), ...resolveSettings(DELIVERY_SETTINGS, flags) };
  if (names.every((name) => STATELESS.includes(name))) tuneHeapForStreaming();
  const stopRequested = Promise.race([untilAborted(interruptSignal()), parentGone()]);

  const serving = withCluster(cluster, requested.includes("all") ? "all" : names.join("+"), async (context) => {
    const running: { services?: Service } = {};
    const server = await serveMetrics(context, metricsSettings, () => running.services?.ready() ?? false);
    const services = (running.services = await startServices(names, context, flags));
    context.log.info({ services: names, metrics: `${server.url}/metrics` }, "started");
    if (process.connected) process.send?.({ metricsUrl: server.url } satisfies StartedMessage);
    await Promise.race([stopRequested, services.failed]);
    await services.stop();
    // Draining may have failed too.
    await Promise.race([services.failed, nextTurn()]);
    server.close();
    context.log.info("stopped");
  });
  await Promise.race([serving, stopRequested]);
  await withDeadline(serving, DRAIN_TIMEOUT_MS, "could not drain in time; uncommitted posts will be delivered again");
  // A request that the broker has not answered, such as a join, would keep the drained process alive.
  setTimeout(() => process.exit(), LINGER_MS).unref();
}

function servicesNamed(name: string): ServiceName[] {
  if (name === "train") return ["lsh-index"];
  const names = SERVICE_NAMES.filter((service) => name === service || name === "all");
  if (names.length > 0) return names;
  if (name === "ingest")
    throw new InputError("ingest needs a source: run `undertone ingest FILE`, or `ingest bluesky`.");
  throw new InputError(`there is no service "${name}". Choose from ${SERVICE_NAMES.join(", ")}, or all.`);
}

/** Only a service that `demo` or a study forked has a parent to lose. */
function parentGone(): Promise<void> {
  return new Promise((resolve) => {
    process.once("disconnect", resolve);
    process.channel?.unref();
  });
}
