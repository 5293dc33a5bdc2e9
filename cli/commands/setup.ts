import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { counted } from "../../lib/format/numbers";
import { CLUSTER_SETTINGS, TOPIC_SETTINGS } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { configuredLogger, requireCluster } from "../../lib/pipeline/connect";
import { IncompleteSetupError, setUp, type Difference, type SetupReport } from "../../lib/pipeline/setup/setup";
import { addExamples, addSettingFlags } from "../flags";

export function define(command: Command): void {
  command
    .description("Create the topics and register the schemas. Safe to repeat; reports topics that differ.")
    .option("--alter", "change existing topics to match: more partitions, retention and limits")
    .option("--json", "print the report as JSON")
    .action(setup);
  addSettingFlags(command, TOPIC_SETTINGS, CLUSTER_SETTINGS);
  addExamples(command, "undertone setup", "undertone setup --partitions 12 --retention 3d --alter");
}

async function setup(flags: { alter?: boolean; json?: boolean }): Promise<void> {
  const options = { ...resolveSettings(TOPIC_SETTINGS, flags), alter: flags.alter };
  const print = (report: SetupReport, otherwise: string): void =>
    console.log(flags.json ? JSON.stringify(report) : describe(report) || otherwise);
  const report = await setUp(requireCluster(flags), options, configuredLogger()).catch((error: unknown) => {
    if (error instanceof IncompleteSetupError) print(error.report, "Nothing was changed.");
    throw error;
  });
  print(report, "Every topic and schema is in place.");
  if (flags.alter && report.differences.some(({ outcome }) => outcome === "refused")) {
    throw new InputError("Kafka cannot remove partitions, and replication changes only with its reassignment tool.");
  }
}

function describe({ created, registered, differences, notes = [] }: SetupReport): string {
  const lines = [
    ...created.map((topic) => `Created ${topic}`),
    ...(registered.length > 0 ? [`Registered ${counted(registered.length, "schema")}`] : []),
    ...differences.map(describeDifference),
    ...notes,
  ];
  return lines.join("\n");
}

function describeDifference({ topic, setting, actual, wanted, outcome }: Difference): string {
  if (outcome === "changed") return `Changed ${topic}: ${setting} from ${actual} to ${wanted}`;
  const advice = outcome === "kept" ? "--alter changes it" : "setup cannot change that safely";
  return `${topic} differs: ${setting} is ${actual}, not ${wanted} (${advice})`;
}
