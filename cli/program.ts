import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packagePath } from "../lib/package-path";

/** What a file in commands/ exports: it describes its command and gives it an action. */
interface CommandModule {
  define(command: Command): void;
}

// In the order of `--help`. Loaded on demand, so that `predict` does not pay for Kafka's client.
const COMMANDS: Record<string, () => Promise<CommandModule>> = {
  demo: () => import("./commands/demo"),
  live: () => import("./commands/live"),
  train: () => import("./commands/train"),
  evaluate: () => import("./commands/evaluate"),
  predict: () => import("./commands/predict"),
  trends: () => import("./commands/trends"),
  convert: () => import("./commands/convert"),
  label: () => import("./commands/label"),
  study: () => import("./commands/study"),
  local: () => import("./commands/local"),
  setup: () => import("./commands/setup"),
  run: () => import("./commands/run"),
  ingest: () => import("./commands/ingest"),
  tail: () => import("./commands/tail"),
  export: () => import("./commands/export"),
  status: () => import("./commands/status"),
  models: () => import("./commands/models"),
  feedback: () => import("./commands/feedback"),
  watch: () => import("./commands/watch"),
  "dead-letters": () => import("./commands/dead-letters"),
};

export async function createProgram(requested?: string): Promise<Command> {
  const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string };
  const program = new Command("undertone")
    .description("Live sentiment for tweets and other short posts.")
    .version(version)
    .exitOverride();
  const names = requested !== undefined && Object.hasOwn(COMMANDS, requested) ? [requested] : Object.keys(COMMANDS);
  for (const name of names) (await COMMANDS[name]()).define(program.command(name));
  program.commands.forEach(warnOfRepeatedModel);
  return program;
}

function warnOfRepeatedModel(command: Command): void {
  let count = 0;
  command.on("option:model", () => {
    if (++count !== 2) return;
    process.stderr.write(
      "--model is given more than once, and only the last counts. `evaluate --against` compares two models.\n",
    );
  });
}
