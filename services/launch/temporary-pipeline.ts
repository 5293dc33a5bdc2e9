import { randomBytes } from "node:crypto";
import { startServices, type ServiceName } from "..";
import { messageOf } from "../../lib/errors";
import { missingLocalTools, startLocalStack } from "../../lib/local/local-stack";
import { unlessAborted, withDeadline } from "../../lib/process/waiting";
import { TOPIC_SETTINGS, type ClusterSettings } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { configuredLogger, findCluster, requireCluster } from "../../lib/pipeline/connect";
import { createFailure } from "../../lib/process/failure";
import { connectKafka, createInProcessTransport } from "../../lib/pipeline/transports";
import { setUp, tearDown } from "../../lib/pipeline/setup/setup";
import { Metrics } from "../../lib/pipeline/metrics";
import type { ServiceContext } from "../../lib/pipeline/service";
import type { Subscription } from "../../lib/stream/transport";
import { spawnService } from "./service-process";

const CLEANUP_STEP_MS = 20_000;

export interface PipelineOptions {
  /** Goes into the topics' prefix, and labels this process's metrics. */
  name: string;
  /** On Kafka each is a process of its own. */
  services: ServiceName[];
  /** By default Kafka where there is any, else in-process. */
  transport?: "kafka" | "in-process";
  /** Of each topic, in place of the setting. */
  partitions?: number;
  /** A command's flags, where it offers those of the cluster. */
  flags?: object;
  signal: AbortSignal;
  /** Tells the user what is happening. */
  say(line: string): void;
}

export interface Pipeline extends ServiceContext {
  /** With the pipeline's own prefix. Undefined in-process. */
  cluster: ClusterSettings | undefined;
  /** Fires when the caller's signal does, when something fails, and when the work is over. */
  signal: AbortSignal;
  /** Ties background work to the pipeline: its failure ends the pipeline, and it is stopped with it. */
  own<Work extends Subscription>(work: Work): Work;
}

type Defer = (cleanup: () => Promise<unknown>) => void;

/**
 * Runs `work` on a pipeline with topics of its own, then removes all that it made, also after a failure or a signal.
 * Gives undefined when the signal came first.
 */
export async function withTemporaryPipeline<T>(
  options: PipelineOptions,
  work: (pipeline: Pipeline) => Promise<T>,
): Promise<T | undefined> {
  const log = configuredLogger();
  // The services' routine news would only get in the way of the caller's own output.
  if (log.level === "info") log.level = "warn";
  const cleanups: (() => Promise<unknown>)[] = [];
  const defer: Defer = (cleanup) => void cleanups.unshift(cleanup);
  const { failed, fail } = createFailure();
  const ending = new AbortController();

  function own<Work extends Subscription>(part: Work): Work {
    part.failed.catch(fail);
    if (ending.signal.aborted) void part.stop();
    else defer(() => part.stop());
    return part;
  }

  try {
    const cluster = await chooseCluster(options, defer);
    if (cluster !== undefined) {
      const onContact = (): void => defer(() => tearDown(cluster, log));
      const topics = resolveSettings(TOPIC_SETTINGS);
      await setUp(cluster, { ...topics, partitions: options.partitions ?? topics.partitions, onContact }, log);
    }
    const transport = cluster === undefined ? createInProcessTransport() : await connectKafka(cluster, log);
    defer(() => transport.close());
    const context = { transport, log, metrics: new Metrics(options.name) };
    options.signal.throwIfAborted();
    own(await (cluster ? spawnAll(options.services, cluster, context) : startServices(options.services, context)));
    const working = work({ ...context, cluster, signal: ending.signal, own });
    return await unlessAborted(Promise.race([working, failed]), options.signal);
  } catch (error) {
    if (options.signal.aborted) return undefined;
    throw error;
  } finally {
    ending.abort();
    for (const cleanup of cleanups) {
      await withDeadline(cleanup(), CLEANUP_STEP_MS, "no answer").catch((error: unknown) =>
        options.say(`Could not clean up everything: ${messageOf(error)}`),
      );
    }
  }
}

async function chooseCluster(options: PipelineOptions, defer: Defer): Promise<ClusterSettings | undefined> {
  const { name, transport, flags, signal, say } = options;
  if (transport === "in-process") return undefined;
  const prefix = `undertone-${name}-${randomBytes(4).toString("hex")}.`;
  const given = findCluster(flags);
  if (given !== undefined) {
    say(`Using Kafka at ${given.brokers.join(",")}, with topics that start with ${prefix}`);
    return { ...given, prefix, sourceTopic: undefined };
  }
  try {
    const missing = missingLocalTools();
    if (missing.length > 0) throw new Error(`local Kafka needs ${missing.join(" and ")}`);
    const { brokers, registry, stop } = await startLocalStack({ throwAway: true, signal, report: say });
    defer(stop);
    return { ...requireCluster({ brokers, registry, prefix }), sourceTopic: undefined };
  } catch (error) {
    if (signal.aborted || transport === "kafka") throw error;
    say(`Running in-process, without Kafka: ${messageOf(error)}`);
    return undefined;
  }
}

async function spawnAll(
  names: ServiceName[],
  cluster: ClusterSettings,
  { log }: ServiceContext,
): Promise<Subscription> {
  const results = await Promise.allSettled(names.map((name) => spawnService(name, cluster, log)));
  const children = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
  const stop = async (): Promise<void> => void (await Promise.all(children.map((child) => child.stop())));
  for (const result of results) {
    if (result.status === "fulfilled") continue;
    await stop();
    throw result.reason;
  }
  return { failed: createFailure(...children.map((child) => child.failed)).failed, stop };
}
