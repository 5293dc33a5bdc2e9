import type { Command } from "commander";
import { interruptSignal } from "../../lib/process/interrupt";
import { untilAborted } from "../../lib/process/waiting";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { wholeNumber } from "../../lib/settings/parsers";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { printPredictions, type PrintOptions } from "../print-predictions";

export function define(command: Command): void {
  command
    .description("Follow the predictions topic.")
    .option("--json", "print JSON Lines")
    .option("--from-beginning", "start at the oldest prediction, not at the next one")
    .option("--limit <count>", "stop after this many", parsedBy(wholeNumber(1)))
    .action(tail);
  addSettingFlags(command, CLUSTER_SETTINGS);
  addExamples(command, "undertone tail", "undertone tail --json --from-beginning --limit 100 > predictions.jsonl");
}

async function tail(flags: PrintOptions): Promise<void> {
  await withCluster(requireCluster(flags), "tail", async ({ transport }) => {
    const printing = await printPredictions(transport, flags);
    await Promise.race([printing.finished, printing.failed, untilAborted(interruptSignal())]);
    await printing.stop();
  });
}
