import { ConfigResourceTypes, type Admin } from "kafkajs";
import type { TopicSettings } from "../../settings/cluster";
import { maxRecordBytes, TOPICS, type Topic } from "../topology";
import type { Client } from "./client";

const MINUTE_MS = 60_000;
/** What Kafka's own default limit allows for a batch's framing. */
const FRAMING_BYTES = 12;

export interface TopicLayout {
  partitions: number;
  replication: number;
  config: Record<string, string>;
}

export async function withAdmin<T>(client: Client, action: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = client.kafka.admin();
  try {
    await admin.connect();
    return await action(admin);
  } finally {
    await admin.disconnect();
  }
}

export function wantedLayout(topic: Topic, settings: TopicSettings, replication: number): TopicLayout {
  const { shape } = TOPICS[topic];
  const expiring = (retention: number): object => ({ "cleanup.policy": "delete", "retention.ms": retention });
  // Only closed segments are compacted or deleted, so the small topics close theirs often.
  const shortSegments = { "segment.ms": 10 * MINUTE_MS };
  const byShape = {
    stream: expiring(settings.retention),
    journal: expiring(settings.retention),
    brief: { ...expiring(10 * MINUTE_MS), ...shortSegments },
    compacted: {
      "cleanup.policy": "compact",
      "segment.bytes": 64 * 1024 * 1024,
      "delete.retention.ms": 60 * MINUTE_MS,
      ...shortSegments,
    },
  };
  const config = {
    ...byShape[shape],
    "max.message.bytes": maxRecordBytes(topic) + FRAMING_BYTES,
    // With three copies, a write is acknowledged by two, and survives the loss of any broker.
    "min.insync.replicas": replication >= 3 ? 2 : 1,
  };
  return {
    partitions: shape === "stream" ? settings.partitions : 1,
    replication,
    config: Object.fromEntries(Object.entries(config).map(([name, value]) => [name, String(value)])),
  };
}

/** `overrides` are the settings made on the topic itself, as against the broker's defaults. */
export async function describeTopic(
  admin: Admin,
  name: string,
): Promise<TopicLayout & { overrides: Record<string, string> }> {
  const [{ partitions }] = (await admin.fetchTopicMetadata({ topics: [name] })).topics;
  const { resources } = await admin.describeConfigs({
    resources: [{ type: ConfigResourceTypes.TOPIC, name }],
    includeSynonyms: false,
  });
  const entries = resources[0].configEntries;
  const valuesOf = (chosen: typeof entries): Record<string, string> =>
    Object.fromEntries(chosen.map((entry) => [entry.configName, entry.configValue]));
  const TOPIC_CONFIG_SOURCE = 1;
  return {
    partitions: partitions.length,
    replication: partitions[0].replicas.length,
    config: valuesOf(entries),
    overrides: valuesOf(entries.filter((entry) => entry.configSource === TOPIC_CONFIG_SOURCE)),
  };
}

export function configEntries(config: Record<string, string>): { name: string; value: string }[] {
  return Object.entries(config).map(([name, value]) => ({ name, value }));
}
