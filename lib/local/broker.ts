import { existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { jarsFolder } from "./jars";
import { javaArguments, javaServer, type LocalServer } from "./java-server";
import { kafkaVersionOf, recordKafkaVersion } from "./kafka-version";
import { LOOPBACK } from "./ports";
import { serverTag, stackId } from "./stack-folder";
import { runTool } from "./tools";

const MEBIBYTE = 2 ** 20;
const PROPERTIES_FILE = "server.properties";

type Properties = Record<string, string | number | boolean>;

export interface BrokerOptions {
  /** Added to each broker's server.properties, over the defaults. */
  properties?: Properties;
  /** More listeners, as name and security protocol. Each gets a free port on every broker. */
  listeners?: Record<string, "PLAINTEXT" | "SSL" | "SASL_PLAINTEXT" | "SASL_SSL">;
  /** For Kafka's storage tool, such as `--add-scram`. */
  formatArguments?: string[];
  /** Folders or jars with plug-ins, such as a topic policy. */
  classPath?: string[];
}

/** One node's ports by listener: PLAINTEXT, CONTROLLER and any that `BrokerOptions` adds. */
export type NodePorts = Record<string, number>;

/** Node `index` of a KRaft cluster in which every node is both broker and controller. */
export function createBroker(stack: string, nodes: NodePorts[], index: number, options: BrokerOptions): LocalServer {
  const name = `broker-${index}`;
  const [folder, tag] = [join(stack, name), serverTag(stack, name)];
  const version = kafkaVersionOf(stack);
  const java = [
    ...javaArguments(tag, 512),
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
    "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss",
    ...["-cp", [join(jarsFolder(version), "kafka", "*"), ...(options.classPath ?? [])].join(delimiter)],
  ];
  const properties = { ...topology(nodes, index, options), ...LAPTOP_PROPERTIES, ...options.properties };

  async function prepare(signal?: AbortSignal): Promise<void> {
    if (!existsSync(join(folder, "data"))) await format(signal);
    writeProperties(folder, { ...properties, "log.dirs": "data" });
  }

  /** Formats aside and renames, so that an interruption cannot leave a half-made store. */
  async function format(signal?: AbortSignal): Promise<void> {
    rmSync(join(folder, "unfinished"), { recursive: true, force: true });
    writeProperties(folder, { ...properties, "log.dirs": "unfinished" });
    const clusterId = Buffer.from(stackId(stack), "hex").toString("base64url");
    const tool = ["kafka.tools.StorageTool", "format", `--cluster-id=${clusterId}`, "--config", PROPERTIES_FILE];
    await runTool("java", [...java, ...tool, ...(options.formatArguments ?? [])], folder, signal);
    recordKafkaVersion(stack, version);
    renameSync(join(folder, "unfinished"), join(folder, "data"));
  }

  const args = [...java, "kafka.Kafka", PROPERTIES_FILE];
  return javaServer({ title: "Kafka", tag, folder, args, readyLines: ["Kafka Server started"], prepare });
}

const LAPTOP_PROPERTIES: Properties = {
  // Retention removes whole segments, so small ones and frequent checks are what give disk back.
  "log.segment.bytes": 32 * MEBIBYTE,
  "log.index.size.max.bytes": MEBIBYTE,
  "log.retention.check.interval.ms": 15_000,
  "log.segment.delete.delay.ms": 1000,
  "log.cleaner.dedupe.buffer.size": 16 * MEBIBYTE,
  "offsets.topic.num.partitions": 3,
  "offsets.topic.segment.bytes": 16 * MEBIBYTE,
  "transaction.state.log.num.partitions": 3,
  "transaction.state.log.segment.bytes": 16 * MEBIBYTE,
  // A dead producer's open transaction holds up every read_committed reader until this check finds it.
  "transaction.abort.timed.out.transaction.cleanup.interval.ms": 1000,
  "group.initial.rebalance.delay.ms": 0,
  // A broker serves only after a few heartbeats.
  "broker.heartbeat.interval.ms": 500,
};

function topology(nodes: NodePorts[], index: number, { listeners }: BrokerOptions): Properties {
  const protocols = Object.entries({ PLAINTEXT: "PLAINTEXT", CONTROLLER: "PLAINTEXT", ...listeners });
  const addresses = protocols.map(([name]) => `${name}://${LOOPBACK}:${nodes[index][name]}`).join(",");
  const replicas = Math.min(nodes.length, 3);
  const inSync = Math.max(replicas - 1, 1);
  return {
    "process.roles": "broker,controller",
    "node.id": index,
    "controller.quorum.voters": nodes.map((ports, id) => `${id}@${LOOPBACK}:${ports.CONTROLLER}`).join(","),
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    listeners: addresses,
    "advertised.listeners": addresses,
    "listener.security.protocol.map": protocols.map((pair) => pair.join(":")).join(","),
    "default.replication.factor": replicas,
    "min.insync.replicas": inSync,
    "offsets.topic.replication.factor": replicas,
    "transaction.state.log.replication.factor": replicas,
    "transaction.state.log.min.isr": inSync,
  };
}

function writeProperties(folder: string, properties: Properties): void {
  // Java reads this file as Latin-1, with backslash escapes.
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const lines = Object.entries(properties).map(
    ([key, value]) => `${key}=${`${value}`.replace(/[^ -~]|\\/g, escape)}\n`,
  );
  writeFileSync(join(folder, PROPERTIES_FILE), lines.join(""), { mode: 0o600 });
}
