import { ConfigResourceTypes, type Admin } from "kafkajs";
import { InputError } from "../../errors";
import type { Logger } from "../../runtime/log";
import type { ClusterSettings, TopicSettings } from "../../settings/cluster";
import { HOPS, TOPIC_NAMES, type Topic } from "../topology";
import { connectClient, type Client } from "./client";
import { describeGroup } from "./group-status";
import { Link } from "./link";
import { Outage } from "./outage";
import { fetchOffsets } from "./reader";
import { RemoteRegistry } from "./registry";
import { configEntries, describeTopic, wantedLayout, withAdmin, type TopicLayout } from "./topics";

const MOST_DEFAULT_REPLICAS = 3;

export interface Difference {
  topic: string;
  setting: string;
  actual: string;
  wanted: string;
  /** `refused` marks what cannot be changed safely: fewer partitions, or another replication. */
  outcome: "kept" | "changed" | "refused";
}

export interface SetupReport {
  created: string[];
  registered: string[];
  differences: Difference[];
}

export type SetupOptions = TopicSettings & {
  /** Change existing topics to match, where that is safe. */
  alter?: boolean;
  /** Called once the cluster has answered, before anything is created. */
  onContact?(): void;
};

/** Creates the topics and registers the schemas that are missing. Safe to repeat. */
export async function setUp(settings: ClusterSettings, options: SetupOptions, log: Logger): Promise<SetupReport> {
  const client = await connectClient(settings, log);
  const registry = new RemoteRegistry(client);
  await registry.check();
  options.onContact?.();
  const report = await withAdmin(client, (admin) => setUpTopics(admin, settings.prefix, options));
  for (const topic of TOPIC_NAMES) {
    if ((await registry.findId(topic)) !== undefined) continue;
    await registry.register(topic);
    report.registered.push(`${settings.prefix}${topic}-value`);
  }
  await waitUntilUsable(client);
  return report;
}

/** Removes the topics, groups and subjects of one prefix, and nothing else. */
export async function tearDown(settings: ClusterSettings, log: Logger): Promise<void> {
  const client = await connectClient(settings, log);
  await withAdmin(client, async (admin) => {
    const existing = await admin.listTopics();
    const topics = TOPIC_NAMES.map((topic) => settings.prefix + topic).filter((name) => existing.includes(name));
    if (topics.length > 0) await admin.deleteTopics({ topics, timeout: 15_000 });
    // Kafka itself removes a group that is left over, once it has no offsets and no members.
    for (const { group } of HOPS) await admin.deleteGroups([settings.prefix + group]).catch(() => undefined);
  });
  const registry = new RemoteRegistry(client);
  for (const topic of TOPIC_NAMES) await registry.unregister(topic);
}

async function setUpTopics(admin: Admin, prefix: string, options: SetupOptions): Promise<SetupReport> {
  const { brokers } = await admin.describeCluster();
  const replication = options.replication ?? Math.min(brokers.length, MOST_DEFAULT_REPLICAS);
  if (replication > brokers.length) {
    throw new InputError(
      `a replication of ${replication} needs as many brokers, and the cluster has ${brokers.length}`,
    );
  }
  const existing = await admin.listTopics();
  const layoutOf = (topic: Topic): TopicLayout => wantedLayout(topic, options, replication);
  const missing = TOPIC_NAMES.filter((topic) => !existing.includes(prefix + topic));
  const topics = missing.map((topic) => ({
    topic: prefix + topic,
    numPartitions: layoutOf(topic).partitions,
    replicationFactor: replication,
    configEntries: configEntries(layoutOf(topic).config),
  }));
  if (topics.length > 0) await admin.createTopics({ topics, waitForLeaders: false, timeout: 15_000 }).catch(explain);
  const differences: Difference[] = [];
  // Downstream first, so that a partition has its successor before anything is written to it.
  for (const topic of TOPIC_NAMES.filter((name) => !missing.includes(name)).reverse()) {
    differences.unshift(...(await reconcile(admin, prefix + topic, layoutOf(topic), options.alter === true)));
  }
  return { created: topics.map(({ topic }) => topic), registered: [], differences };
}

function explain(error: Error & { errors?: (Error & { topic: string })[] }): never {
  const [first] = error.errors ?? [];
  throw first === undefined ? error : new Error(`cannot create the topic ${first.topic}: ${first.message}`);
}

async function reconcile(admin: Admin, topic: string, wanted: TopicLayout, alter: boolean): Promise<Difference[]> {
  const actual = await describeTopic(admin, topic);
  const differences: Difference[] = [];
  function differs(setting: string, is: string | number, should: string | number, possible = true): boolean {
    const outcome = !possible ? "refused" : alter ? "changed" : "kept";
    if (is !== should) differences.push({ topic, setting, actual: String(is), wanted: String(should), outcome });
    return is !== should && outcome === "changed";
  }

  if (differs("partitions", actual.partitions, wanted.partitions, wanted.partitions > actual.partitions)) {
    await admin.createPartitions({ topicPartitions: [{ topic, count: wanted.partitions }] });
  }
  differs("replication", actual.replication, wanted.replication, false);
  const changed = Object.entries(wanted.config).filter(([name, value]) => {
    const possible = name !== "min.insync.replicas" || actual.replication === wanted.replication;
    return differs(name, actual.config[name], value, possible);
  });
  if (changed.length > 0) {
    // This call replaces all of a topic's overrides, so those that others made are sent again.
    const entries = configEntries({ ...actual.overrides, ...Object.fromEntries(changed) });
    const resources = [{ type: ConfigResourceTypes.TOPIC, name: topic, configEntries: entries }];
    await admin.alterConfigs({ validateOnly: false, resources });
  }
  return differences;
}

/** Fresh topics have no leaders at first, and a fresh cluster no group coordinator. That is no outage worth a log line. */
async function waitUntilUsable(client: Client): Promise<void> {
  const { prefix, outageTimeout } = client.settings;
  const names = TOPIC_NAMES.map((topic) => prefix + topic);
  const link = new Link(client);
  const outage = new Outage("use the new topics", outageTimeout, client.log.child({}, { level: "error" }));
  await outage.outlast(() =>
    link.use(names, async (cluster) => {
      for (const name of names) await fetchOffsets(cluster, name);
      for (const { group, from } of HOPS) await describeGroup(cluster, prefix + group, prefix + from);
    }),
  );
  await link.close();
}
