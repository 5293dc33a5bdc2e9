import type { TopicLayout } from "../../kafka/topic-admin";
import type { TopicSettings } from "../../settings/cluster";
import { maxRecordBytes, TOPICS, type Topic } from "../topology";

const MINUTE_MS = 60_000;
/** What Kafka's own default limit allows for a batch's framing. */
const FRAMING_BYTES = 12;

/** Settings that the pipeline works without, and that managed services often keep to themselves. */
export const OPTIONAL_SETTINGS = ["segment.ms", "segment.bytes", "delete.retention.ms", "min.insync.replicas"];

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
