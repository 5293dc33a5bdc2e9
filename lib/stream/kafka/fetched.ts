import type { KafkaMessage } from "kafkajs";
import type { IncomingRecord } from "../transport";

export function toIncomingRecord({ offset, timestamp, key, value }: KafkaMessage): IncomingRecord {
  return { offset: Number(offset), timestamp: Number(timestamp), key, value };
}
