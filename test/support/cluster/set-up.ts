import { messageOf } from "../../../lib/errors";
import { findLocalStack, missingLocalTools, startLocalStack } from "../../../lib/local/local-stack";
import type { StackAddress } from "../../../lib/local/stack-folder";
import { clusterEnv, testCluster } from "../kafka";
import { startContainers } from "./containers";

declare global {
  var stopTestCluster: (() => Promise<void>) | undefined;
}

type Cluster = StackAddress & { stop?(): Promise<void> };

// In order of preference. One that is not on offer gives nothing.
const SOURCES: Record<string, () => Cluster | undefined | Promise<Cluster | undefined>> = {
  "the cluster in KAFKA_BROKERS": testCluster,
  Testcontainers: startContainers,
  "the running local broker": findLocalStack,
  "a throw-away local broker": () =>
    missingLocalTools().length === 0 ? startLocalStack({ throwAway: true, report }) : undefined,
};

export default async function setUp() {
  if (process.env.KAFKA_BROKERS && !process.env.SCHEMA_REGISTRY_URL) {
    throw new Error("KAFKA_BROKERS is set without SCHEMA_REGISTRY_URL: set both, or neither.");
  }
  for (const [name, find] of Object.entries(SOURCES)) {
    try {
      const cluster = await find();
      if (!cluster) continue;
      process.env.UNDERTONE_TEST_CLUSTER = JSON.stringify(clusterEnv(cluster));
      globalThis.stopTestCluster = cluster.stop;
      return report(`Kafka tests use ${name} (${cluster.brokers.join(",")}).`);
    } catch (error) {
      // Having the tools and failing to start is a fault to look into, not a reason to pass with fewer tests.
      if (name !== "Testcontainers") throw error;
      report(`Docker answers, but the containers did not start: ${messageOf(error)}`);
    }
  }
  report(
    "Kafka tests are skipped: set KAFKA_BROKERS and SCHEMA_REGISTRY_URL, start Docker, or install Java and Maven.",
  );
}

function report(message: string) {
  process.stderr.write(`${message}\n`);
}
