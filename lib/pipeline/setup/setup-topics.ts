import type { Cluster } from "kafkajs";
import { InputError } from "../../errors";
import type { TopicSettings } from "../../settings/cluster";
import { TOPIC_NAMES } from "../topology";
import type { Client } from "../../kafka/client";
import { Link } from "../../kafka/link";
import { isRefusal, TopicAdmin, type TopicLayout } from "../../kafka/topic-admin";
import { OPTIONAL_SETTINGS, wantedLayout } from "./topics";

const MAX_DEFAULT_REPLICAS = 3;
const NO_RIGHT = ["TOPIC_AUTHORIZATION_FAILED", "CLUSTER_AUTHORIZATION_FAILED"];
const BAD_CONFIG = ["POLICY_VIOLATION", "INVALID_CONFIG"];
/** What another try would not mend. */
const LASTING = [...NO_RIGHT, ...BAD_CONFIG, "INVALID_REQUEST", "INVALID_PARTITIONS", "INVALID_REPLICATION_FACTOR"];

export interface Difference {
  topic: string;
  setting: string;
  actual: string;
  wanted: string;
  /** `refused` marks what cannot be changed safely: fewer partitions, or another replication. */
  outcome: "kept" | "changed" | "refused";
}

export interface TopicsReport {
  created: string[];
  differences: Difference[];
  /** What was left undone, and does not keep the pipeline from running. */
  notes: Set<string>;
  /** What someone with more rights has to do. */
  problems: string[];
}

export type TopicOptions = TopicSettings & {
  /** Change existing topics to match, where that is safe. */
  alter?: boolean;
};

type Config = TopicLayout["config"];

/** Creates the topics that are missing and compares the others, as far as this user's rights go. */
export async function setUpTopics(client: Client, options: TopicOptions): Promise<TopicsReport> {
  const link = new Link(client);
  const outlast = <T>(what: string, action: (cluster: Cluster) => Promise<T>): Promise<T> =>
    client.outage(what).outlast(() => link.use([], action));
  const report: TopicsReport = { created: [], differences: [], notes: new Set(), problems: [] };
  try {
    const { brokers } = await outlast("list the brokers", (cluster) => cluster.metadata());
    const replication = chooseReplication(options, brokers.length);
    const existing = await outlast("list the topics", describeTopics);
    // Downstream first, so that a partition has its successor before anything is written to it.
    for (const topic of [...TOPIC_NAMES].reverse()) {
      const name = client.settings.prefix + topic;
      const [wanted, actual] = [wantedLayout(topic, options, replication), existing.get(name)];
      await outlast(`set up ${name}`, async (cluster) => {
        const setup = new TopicSetup(await TopicAdmin.open(cluster), name, wanted, report);
        await (actual === undefined ? setup.create() : setup.reconcile(actual, options.alter === true));
      });
    }
    const { sourceTopic } = client.settings;
    if (sourceTopic !== undefined && !existing.has(sourceTopic)) {
      report.problems.push(`UNDERTONE_SOURCE_TOPIC names ${sourceTopic}, which is missing or needs the Describe right`);
    }
    return report;
  } finally {
    await link.close();
  }
}

function chooseReplication({ replication }: TopicSettings, brokers: number): number {
  if (replication === undefined || replication <= brokers)
    return replication ?? Math.min(brokers, MAX_DEFAULT_REPLICAS);
  throw new InputError(`a replication of ${replication} needs as many brokers, and the cluster has ${brokers}`);
}

/** Only those that this user may describe. */
async function describeTopics(cluster: Cluster): Promise<Map<string, Omit<TopicLayout, "config">>> {
  const { topicMetadata } = await cluster.metadata();
  return new Map(
    topicMetadata.map(({ topic, partitionMetadata }) => [
      topic,
      { partitions: partitionMetadata.length, replication: partitionMetadata[0]?.replicas.length ?? 0 },
    ]),
  );
}

/** One attempt at one topic. A refusal goes into the report; any other error is thrown, for another attempt. */
class TopicSetup {
  constructor(
    private readonly admin: TopicAdmin,
    private readonly topic: string,
    private readonly wanted: TopicLayout,
    private readonly report: TopicsReport,
  ) {}

  async create(): Promise<void> {
    const { admin, topic, wanted } = this;
    try {
      await this.withAllowedSettings(wanted.config, (config) => admin.create(topic, { ...wanted, config }));
      this.report.created.unshift(topic);
    } catch (error) {
      // Another `setup` was first.
      if (isRefusal(error, "TOPIC_ALREADY_EXISTS")) return;
      const needed = Object.entries(wanted.config).filter(([name]) => !OPTIONAL_SETTINGS.includes(name));
      const layout = [["partitions", wanted.partitions], ...needed].map((pair) => pair.join("=")).join(", ");
      this.refused(error, `create ${topic} (${layout})`, "Create, or Describe if it exists");
    }
  }

  async reconcile(actual: Omit<TopicLayout, "config">, alter: boolean): Promise<void> {
    const { topic, wanted } = this;
    const current = await this.describeConfig(alter);
    const differences: Difference[] = [];
    function compare(setting: string, is: string | number, should: string | number, possible: boolean): void {
      const outcome = possible ? "kept" : "refused";
      if (is !== should) differences.push({ topic, setting, actual: String(is), wanted: String(should), outcome });
    }

    compare("partitions", actual.partitions, wanted.partitions, wanted.partitions > actual.partitions);
    compare("replication", actual.replication, wanted.replication, false);
    for (const [name, value] of Object.entries(wanted.config)) {
      const possible = name !== "min.insync.replicas" || actual.replication === wanted.replication;
      // A managed service may not show a setting at all.
      compare(name, current.config[name] ?? value, value, possible);
    }
    if (alter) {
      const open = differences.filter(({ outcome }) => outcome === "kept");
      await this.addPartitions(open.find(({ setting }) => setting === "partitions"));
      const settings = open.filter(({ setting }) => setting !== "partitions");
      await this.changeSettings(settings, current.overrides);
    }
    this.report.differences.unshift(...differences);
  }

  private async describeConfig(isNeeded: boolean): ReturnType<TopicAdmin["describeConfig"]> {
    try {
      return await this.admin.describeConfig(this.topic);
    } catch (error) {
      if (isNeeded || !isRefusal(error, ...NO_RIGHT)) this.refused(error, `describe ${this.topic}`, "DescribeConfigs");
      else this.report.notes.add("Some topics' settings were not compared: that needs the DescribeConfigs right.");
      return { config: {}, overrides: {} };
    }
  }

  private async addPartitions(difference: Difference | undefined): Promise<void> {
    if (difference === undefined) return;
    try {
      await this.admin.addPartitions(this.topic, this.wanted.partitions);
    } catch (error) {
      const isDone = isRefusal(error, "INVALID_PARTITIONS") && /already has/.test(error.message);
      if (!isDone) return this.refused(error, `add partitions to ${this.topic}`, "Alter");
    }
    difference.outcome = "changed";
  }

  private async changeSettings(differences: Difference[], overrides: Config): Promise<void> {
    const changes = Object.fromEntries(differences.map(({ setting, wanted }) => [setting, wanted]));
    try {
      const changed = await this.withAllowedSettings(changes, async (config) => {
        // The call replaces all of a topic's overrides, so those that others made are sent again.
        if (Object.keys(config).length > 0) await this.admin.replaceOverrides(this.topic, { ...overrides, ...config });
      });
      for (const difference of differences) if (difference.setting in changed) difference.outcome = "changed";
    } catch (error) {
      this.refused(error, `change the settings of ${this.topic}`, "AlterConfigs");
    }
  }

  /** Applies `config`, less the optional settings that the broker objects to, and gives what it accepted. */
  private async withAllowedSettings(config: Config, apply: (config: Config) => Promise<void>): Promise<Config> {
    try {
      await apply(config);
      return config;
    } catch (error) {
      const optional = OPTIONAL_SETTINGS.filter((name) => name in config);
      if (!isRefusal(error, ...BAD_CONFIG) || optional.length === 0) throw error;
      const named = optional.filter((name) => error.message.includes(name));
      const dropped = named.length > 0 ? named : optional;
      const rest = Object.entries(config).filter(([name]) => !dropped.includes(name));
      const accepted = await this.withAllowedSettings(Object.fromEntries(rest), apply);
      this.report.notes.add(`Left ${dropped.join(", ")} to the broker, which said: ${error.message}`);
      return accepted;
    }
  }

  private refused(error: unknown, action: string, right: string): void {
    if (!isRefusal(error, ...LASTING)) throw error;
    const reason = NO_RIGHT.includes(error.type) ? `it needs the right ${right}` : error.message;
    this.report.problems.unshift(`cannot ${action}: ${reason}`);
  }
}
