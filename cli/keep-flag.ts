import type { Command } from "commander";
import { fieldsToKeep } from "../lib/settings/attributes";
import { parsedBy } from "./flags";

export interface KeepFlags {
  keep?: string[];
}

export function addKeepFlag(command: Command): Command {
  const parse = (text: string, earlier: string[] = []): string[] =>
    parsedBy(fieldsToKeep)([...earlier, text].join(","));
  return command.option(
    "--keep <columns>",
    "carry these columns to each answer as attributes; commas separate them",
    parse,
  );
}
