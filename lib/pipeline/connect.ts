import { InputError } from "../errors";
import { findLocalStack } from "../local/local-stack";
import { createLogger, type Logger } from "../process/log";
import { CLUSTER_SETTINGS, SECURITY_SETTINGS, type ClusterSettings } from "../settings/cluster";
import { LOG_SETTINGS } from "../settings/service";
import { resolveSettings } from "../settings/setting";
import { connectKafka } from "./transports";
import { Metrics } from "./metrics";
import type { ServiceContext } from "./service";
import { TOPIC_NAMES } from "./topology";

/** The cluster that flags or the environment name, else that of `undertone local up`, else none. */
export function findCluster(flags: object = {}): ClusterSettings | undefined {
  const settings = resolveSettings({ ...CLUSTER_SETTINGS, ...SECURITY_SETTINGS }, flags);
  const { brokers, registry, prefix, sourceTopic } = settings;
  if (TOPIC_NAMES.some((topic) => prefix + topic === sourceTopic)) {
    throw new InputError(`UNDERTONE_SOURCE_TOPIC is ${sourceTopic}, one of the pipeline's own topics. Name another.`);
  }
  if (brokers !== undefined && registry !== undefined) return { ...settings, brokers, registry };
  if (brokers === undefined && registry === undefined) {
    const local = findLocalStack();
    return local && { ...settings, brokers: local.brokers, registry: local.registry };
  }
  // Schema ids belong to one cluster's records, so a given address is never paired with a guessed one.
  throw new InputError(
    brokers === undefined
      ? "SCHEMA_REGISTRY_URL is set but KAFKA_BROKERS is not. Set both, or neither and run `undertone local up`."
      : `KAFKA_BROKERS is ${brokers.join(",")} but SCHEMA_REGISTRY_URL is not set. Set both, or neither and run \`undertone local up\`.`,
  );
}

export function requireCluster(flags: object = {}): ClusterSettings {
  const cluster = findCluster(flags);
  if (cluster !== undefined) return cluster;
  throw new Error(
    "there is no Kafka to use. Run `undertone local up`, or name your own, as in KAFKA_BROKERS=127.0.0.1:9092 and SCHEMA_REGISTRY_URL=http://127.0.0.1:8081.",
  );
}

export function configuredLogger(): Logger {
  return createLogger(resolveSettings(LOG_SETTINGS).logLevel);
}

/** Connects to a cluster for as long as `work` takes. `service` labels the metrics. */
export async function withCluster<T>(
  cluster: ClusterSettings,
  service: string,
  work: (context: ServiceContext) => Promise<T>,
): Promise<T> {
  const log = configuredLogger();
  const transport = await connectKafka(cluster, log);
  const result = await work({ transport, log, metrics: new Metrics(service) });
  // After a failure the command exits at once: closing could wait on the very broker that failed.
  await transport.close();
  return result;
}
