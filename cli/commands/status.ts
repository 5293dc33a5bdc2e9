import type { Command } from "commander";
import { listTable } from "../../lib/format/tables";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import { readStatus, type PipelineStatus } from "../../lib/pipeline/status";
import { addExamples, addSettingFlags } from "../flags";
import { describeModel, modelJson } from "../model-summary";

export function define(command: Command): void {
  command.description("Show topics, groups, members, lag and the active model.").option("--json", "print JSON");
  addExamples(addSettingFlags(command, CLUSTER_SETTINGS), "undertone status").action(status);
}

async function status(flags: { json?: boolean }): Promise<void> {
  const cluster = requireCluster(flags);
  const { brokers, prefix } = cluster;
  const found = await withCluster(cluster, "status", ({ transport }) => readStatus(transport, prefix));
  const activeModel = found.activeModel && modelJson(found.activeModel, true);
  console.log(flags.json ? JSON.stringify({ brokers, prefix, ...found, activeModel }) : describe(brokers, found));
}

function describe(brokers: string[], status: PipelineStatus): string {
  const { topics, groups, activeModel, classifiers, notes } = status;
  const topicRows = topics.map(({ name, partitions, records, counted }) => [
    name,
    partitions,
    records,
    counted ? "" : "or fewer",
  ]);
  const groupRows = groups.map(({ name, members, lag, topic }) => [name, members, lag, topic]);
  const classifierRows = classifiers.map(({ member, model }) => [member, model ?? "none yet"]);
  return [
    `Kafka at ${brokers.join(",")}`,
    listTable(["Topic", "Partitions", "Records", ""], topicRows),
    listTable(["Group", "Members", "Lag", "Reads"], groupRows),
    `Active model: ${activeModel ? describeModel(activeModel) : "none. `undertone models publish` sends the starter."}`,
    ...(classifiers.length > 0 ? [listTable(["Classifier", "Model"], classifierRows)] : []),
    ...notes,
  ].join("\n\n");
}
