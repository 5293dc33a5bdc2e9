import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Kafka 4.3 and 4.4.0 drop a transaction's marker if its partition has no leader (KAFKA-20734). */
export const KAFKA_VERSION = "4.2.1";
/** The first release recorded no version. An earlier Kafka cannot open what it stored. */
const UNRECORDED_VERSION = "4.3.2";
const VERSION_FILE = "kafka-version";

/** The Kafka that a stack runs on: the one that made its store. */
export function kafkaVersionOf(stack: string): string {
  if (!existsSync(join(stack, "broker-0", "data"))) return KAFKA_VERSION;
  const file = join(stack, VERSION_FILE);
  return existsSync(file) ? readFileSync(file, "utf8").trim() : UNRECORDED_VERSION;
}

export function recordKafkaVersion(stack: string, version: string): void {
  writeFileSync(join(stack, VERSION_FILE), `${version}\n`);
}
