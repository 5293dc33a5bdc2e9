import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packagePath } from "../lib/runtime/package-path";

/** What a file in commands/ exports: it describes its command and gives it an action. */
interface CommandModule {
  define(command: Command): void;
}

// In the order of `--help`. Loaded on demand, so that `predict` does not pay for Kafka's client.
const COMMANDS: Record<string, () => Promise<CommandModule>> = {
  evaluate: () => import("./commands/evaluate"),
  predict: () => import("./commands/predict"),
  convert: () => import("./commands/convert"),
  local: () => import("./commands/local"),
  train: () => import("./commands/train"),
  label: () => import("./commands/label"),
};

export async function createProgram(requested?: string): Promise<Command> {
  const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string };
  const program = new Command("undertone")
    .description("Live sentiment for tweets and other short posts.")
    .version(version)
    .exitOverride();
  const names = requested !== undefined && Object.hasOwn(COMMANDS, requested) ? [requested] : Object.keys(COMMANDS);
  for (const name of names) (await COMMANDS[name]()).define(program.command(name));
  return program;
}
