import type { Cluster } from "kafkajs";
import type { Logger } from "../../process/log";
import type { ClusterSettings } from "../../settings/cluster";
import { pipelineHops } from "../source-topic";
import { TOPIC_NAMES } from "../topology";
import { connectClient, type Client } from "../../kafka/client";
import { describeGroup } from "../../kafka/group-status";
import { Link } from "../../kafka/link";
import { LastingError, Outage } from "../../kafka/outage";
import { fetchOffsets } from "../../kafka/fetch";
import { RemoteRegistry } from "../registry/registry";
import { setUpTopics, type Difference, type TopicOptions } from "./setup-topics";
import { withAdmin } from "../../kafka/topic-admin";

export type { Difference };

export interface SetupReport {
  created: string[];
  registered: string[];
  differences: Difference[];
  /** What was left undone, if anything. It does not keep the pipeline from running. */
  notes?: string[];
}

export type SetupOptions = TopicOptions & {
  /** Called once the cluster has answered, before anything is created. */
  onContact?(): void;
};

/** `setup` did what it could, which `report` tells. The message lists the rest. */
export class IncompleteSetupError extends Error {
  constructor(
    readonly report: SetupReport,
    problems: string[],
  ) {
    super(["setup is incomplete:", ...problems].join("\n  "));
  }
}

/** Creates the topics and registers the schemas that are missing. Safe to repeat, and to run several times at once. */
export async function setUp(settings: ClusterSettings, options: SetupOptions, log: Logger): Promise<SetupReport> {
  const client = await connectClient(settings, log);
  const registry = new RemoteRegistry(client);
  await registry.check();
  options.onContact?.();
  const { created, differences, notes, problems } = await setUpTopics(client, options);
  const registered: string[] = [];
  for (const topic of TOPIC_NAMES) {
    try {
      if (await registry.register(topic)) registered.push(registry.subjectOf(topic));
    } catch (error) {
      if (!(error instanceof LastingError)) throw error;
      problems.push(error.message);
    }
  }
  if (problems.length === 0) for (const note of await waitUntilUsable(client)) notes.add(note);
  const report = { created, registered, differences, ...(notes.size > 0 && { notes: [...notes] }) };
  if (problems.length > 0) throw new IncompleteSetupError(report, problems);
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
    for (const { group } of pipelineHops(settings)) {
      await admin.deleteGroups([settings.prefix + group]).catch(() => undefined);
    }
  });
  const registry = new RemoteRegistry(client);
  for (const topic of TOPIC_NAMES) await registry.unregister(topic);
}

/**
 * Fresh topics have no leaders at first, and a fresh cluster no group coordinator. That is no outage worth a log line.
 * Gives a note for each topic and group that this user may not use: the services may well run as another.
 */
async function waitUntilUsable(client: Client): Promise<string[]> {
  const { settings } = client;
  const { prefix, outageTimeout } = settings;
  const link = new Link(client);
  const quiet = client.log.child({}, { level: "error" });
  const notes: string[] = [];

  async function use(what: string, topic: string, action: (cluster: Cluster) => Promise<unknown>): Promise<void> {
    try {
      await new Outage(`use ${what}`, outageTimeout, quiet).outlast(() => link.use([topic], action));
    } catch (error) {
      if (!(error instanceof LastingError)) throw error;
      notes.push(`This user ${error.message}. The services' user needs the rights in docs/deployment.md.`);
    }
  }

  try {
    for (const name of TOPIC_NAMES.map((topic) => prefix + topic)) {
      await use(`the topic ${name}`, name, (cluster) => fetchOffsets(cluster, name));
    }
    for (const { group, from, source = prefix + from } of pipelineHops(settings)) {
      await use(`the group ${prefix}${group}`, source, (cluster) => describeGroup(cluster, prefix + group, source));
    }
    return notes;
  } finally {
    await link.close();
  }
}
