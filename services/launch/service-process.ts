import { fork } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import type { ServiceName } from "..";
import type { Logger } from "../../lib/process/log";
import { packagePath } from "../../lib/package-path";
import type { ClusterSettings } from "../../lib/settings/cluster";
import { createFailure } from "../../lib/process/failure";
import type { Subscription } from "../../lib/stream/transport";

/** What `undertone run` tells a parent process once its services have started. */
export interface StartedMessage {
  metricsUrl: string;
}

export interface ServiceProcess extends Subscription, StartedMessage {
  service: ServiceName;
  pid: number;
}

/** The environment that points a child process at a cluster and a prefix. */
export function clusterEnv({ brokers, registry, prefix, sourceTopic }: ClusterSettings): NodeJS.ProcessEnv {
  return {
    KAFKA_BROKERS: brokers.join(","),
    SCHEMA_REGISTRY_URL: registry,
    UNDERTONE_PREFIX: prefix,
    UNDERTONE_SOURCE_TOPIC: sourceTopic ?? "",
  };
}

/** Runs `undertone run SERVICE` as a child, which ends with this process. Its warnings go to `log`. */
export async function spawnService(
  service: ServiceName,
  cluster: ClusterSettings,
  log: Logger,
  env: NodeJS.ProcessEnv = {},
): Promise<ServiceProcess> {
  const child = fork(packagePath("bin", "undertone.js"), ["run", service], {
    env: { ...process.env, ...clusterEnv(cluster), UNDERTONE_METRICS_PORT: "0", UNDERTONE_LOG_LEVEL: "warn", ...env },
    execArgv: [],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
    // Out of reach of the terminal's Ctrl-C, so that the parent can stop things in order.
    detached: process.platform !== "win32",
  });
  let lastWords = "";
  createInterface(child.stderr as Readable).on("line", (line) => {
    if (!relay(line, log)) lastWords = `${lastWords} ${line}`.slice(-1000);
  });

  const { failed, fail } = createFailure();
  let stopping = false;
  const closed = new Promise<void>((resolve) => {
    child.on("error", fail).on("close", (status, signal) => {
      if (!stopping) fail(new Error(`${service} ended with ${signal ?? `status ${status}`}:${lastWords}`));
      resolve();
    });
  });
  const started = new Promise<StartedMessage>((resolve) => child.once("message", resolve));
  return {
    ...(await Promise.race([started, failed])),
    service,
    pid: child.pid as number,
    failed,
    stop() {
      stopping = true;
      child.kill("SIGTERM");
      return closed;
    },
  };
}

/** False for a line that is not a log entry. */
function relay(line: string, log: Logger): boolean {
  try {
    const { level, time, msg, ...details } = JSON.parse(line) as { level: "warn"; time: string; msg: string };
    log[level](details, msg);
    return true;
  } catch {
    return false;
  }
}
