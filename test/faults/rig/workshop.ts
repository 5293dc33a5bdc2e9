import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { markdownTable } from "../../../lib/format/tables";
import { startLocalStack, type ThrowAwayStack } from "../../../lib/local/local-stack";
import { messageOf } from "../../../lib/errors";
import { packagePath } from "../../../lib/package-path";
import type { Rig } from "./rig";

export const RESULTS_FOLDER = packagePath(".cache", "faults");

/** Has compaction and retention run within seconds. */
const BROKER_PROPERTIES = {
  "log.cleaner.backoff.ms": 500,
  "log.retention.check.interval.ms": 1000,
};

export function startStack(nodes = 1): Promise<ThrowAwayStack> {
  return startLocalStack({ throwAway: true, nodes, properties: BROKER_PROPERTIES });
}

/** Runs a program with a scratch folder, and exits 0 if it passes. Every process and server ends with this one. */
export function runProgram(program: (folder: string) => Promise<boolean>): void {
  const folder = mkdtempSync(join(tmpdir(), "undertone-faults-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));
  mkdirSync(RESULTS_FOLDER, { recursive: true });
  program(folder)
    .catch((error: unknown) => console.error(messageOf(error)))
    .then((passed) => process.exit(passed ? 0 : 1));
}

export function saveLogs(name: string, rig: Rig): void {
  const logs = rig.commands.map(
    ({ args, ending, stderr }) => `== ${args.join(" ")} (${ending ?? "running"})\n${stderr}`,
  );
  writeFileSync(join(RESULTS_FOLDER, `${name}.log`), logs.join("\n"));
}

/** Prints a Markdown table, and saves it beside the figures as JSON. */
export function report(name: string, figures: object, [header, ...rows]: (string | number)[][]): void {
  const cells = rows.map((row) => row.map((value) => value.toLocaleString("en-US")));
  const table = `${markdownTable(header.map(String), cells)}\n`;
  const machine = { cores: cpus().length, processor: cpus()[0]?.model, node: process.version, load: loadavg() };
  writeFileSync(join(RESULTS_FOLDER, `${name}.md`), table);
  writeFileSync(join(RESULTS_FOLDER, `${name}.json`), `${JSON.stringify({ machine, ...figures }, null, 2)}\n`);
  console.log(table);
  console.error(`Saved ${name}.md, ${name}.json and the logs in ${RESULTS_FOLDER}`);
}
