import { isUtf8 } from "node:buffer";
import type { Command } from "commander";
import { counted } from "../../lib/format/numbers";
import { printable } from "../../lib/format/printable";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { oneOf, wholeNumber } from "../../lib/settings/parsers";
import { DELIVERY_SETTINGS } from "../../lib/settings/service";
import { resolveSettings } from "../../lib/settings/setting";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import {
  readDeadLetters,
  replayDeadLetters,
  type LetterFilter,
  type StoredLetter,
} from "../../lib/pipeline/dead-letters/replay";
import { STAGES } from "../../lib/pipeline/topology";
import { addExamples, addSettingFlags, parsedBy } from "../flags";
import { endMoment, moment } from "../input-flags";
import { isoTime } from "../prediction-line";
import { writeOut } from "../write-out";

const PREVIEW_BYTES = 100;

interface LetterFlags extends LetterFilter {
  json?: boolean;
  limit?: number;
  again?: boolean;
}

export function define(command: Command): void {
  command.description("Inspect and retry the records that a stage could not process.");
  addExamples(command, "undertone dead-letters list --stage clean");
  const list = command
    .command("list")
    .description("List dead letters. With --json, each holds its original bytes in base64.")
    .option("--limit <count>", "stop after this many", parsedBy(wholeNumber(1)))
    .action(listLetters);
  const replay = command
    .command("replay")
    .description("Send each dead letter's original record back to its topic, once.")
    .option("--again", "also retry those that failed again after a replay")
    .action(replayLetters);
  addSettingFlags(replay, DELIVERY_SETTINGS);
  addExamples(addFilters(list), "undertone dead-letters list --reason invalid-json --since 2026-01-31");
  addExamples(addFilters(replay), "undertone dead-letters replay --reason unknown-schema");
}

function addFilters(command: Command): Command {
  command
    .option("--stage <stage>", "only those of this stage", parsedBy(oneOf([...STAGES, "export"])))
    .option("--reason <code>", "only those with this reason")
    .option("--id <id>", "only those with this id")
    .option("--since <date>", "only those that failed from this date or time on (UTC)", parsedBy(moment))
    .option("--until <date>", "only those that failed before this time, or by this date's end", parsedBy(endMoment))
    .option("--json", "print JSON");
  return addSettingFlags(command, CLUSTER_SETTINGS);
}

async function listLetters(flags: LetterFlags): Promise<void> {
  const { limit = Infinity } = flags;
  let listed = 0;
  await withCluster(requireCluster(flags), "dead-letters", async ({ transport }) => {
    for await (const letters of readDeadLetters(transport, flags)) {
      for (const stored of letters.slice(0, limit - listed)) {
        listed++;
        await writeOut(`${flags.json ? asJson(stored) : asText(stored)}\n`);
      }
      if (listed === limit) break;
    }
  });
  if (listed === 0) console.error("No dead letters.");
}

async function replayLetters(flags: LetterFlags): Promise<void> {
  const cluster = { ...requireCluster(flags), ...resolveSettings(DELIVERY_SETTINGS, flags) };
  const counts = await withCluster(cluster, "dead-letters", ({ transport }) =>
    replayDeadLetters(transport, flags, flags.again),
  );
  if (flags.json) return console.log(JSON.stringify(counts));
  console.log(`Replayed ${counted(counts.replayed, "dead letter")}.`);
  if (counts.skipped > 0) console.log(`Left ${counts.skipped} replayed before; --again retries those that came back.`);
  if (counts.unavailable > 0) console.log(`Left ${counts.unavailable} whose original is gone, or too large to send.`);
}

function asJson({ letter, state }: StoredLetter): string {
  const base64 = (bytes: Buffer | null): string | null => bytes?.toString("base64") ?? null;
  const headers = letter.headers.map(({ key, value }) => ({ key, value: base64(value) }));
  const bytes = { key: base64(letter.key), value: base64(letter.value), headers };
  return JSON.stringify({ ...letter, ...bytes, failedAt: isoTime(letter.failedAt), state });
}

function asText({ letter, state }: StoredLetter): string {
  const { failedAt, stage, reason, id, topic, partition, offset, detail, value } = letter;
  const preview = value?.toString(isUtf8(value) ? "utf8" : "hex", 0, PREVIEW_BYTES) ?? "(no value)";
  const heading = `${isoTime(failedAt)}  ${stage}  ${reason}  ${state}  id ${id}  ${topic}/${partition}@${offset}`;
  return [heading, `  ${detail}`, `  ${preview}`].map(printable).join("\n");
}
