import { randomBytes } from "node:crypto";
import type { StackAddress } from "../../lib/local/stack-folder";
import { list } from "../../lib/settings/parsers";

/** The cluster that global-setup.ts chose. */
export function testCluster(): StackAddress | undefined {
  const { KAFKA_BROKERS, SCHEMA_REGISTRY_URL } = process.env;
  return KAFKA_BROKERS && SCHEMA_REGISTRY_URL
    ? { brokers: list(KAFKA_BROKERS), registry: SCHEMA_REGISTRY_URL }
    : undefined;
}

/** The environment that points a command at a cluster. */
export function clusterEnv({ brokers, registry }: StackAddress) {
  return { KAFKA_BROKERS: brokers.join(","), SCHEMA_REGISTRY_URL: registry };
}

/** A topic prefix that no other test or user has. */
export function uniquePrefix() {
  return `undertone-test-${randomBytes(4).toString("hex")}.`;
}
