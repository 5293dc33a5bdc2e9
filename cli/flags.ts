import { InvalidArgumentError, type Command } from "commander";
import { messageOf } from "../lib/errors";
import { flagName, type SettingGroup } from "../lib/settings/setting";

/** Gives a command the flags of these settings. `resolveSettings` reads them back. */
export function addSettingFlags(command: Command, ...groups: SettingGroup[]): Command {
  for (const [key, setting] of groups.flatMap((group) => Object.entries(group))) {
    if (setting.argument === undefined) continue;
    const fallback = setting.fallback === undefined ? "" : `, default ${setting.fallback}`;
    const argument = setting.argument === "" ? "" : ` <${setting.argument}>`;
    command.option(`${flagName(key)}${argument}`, `${setting.description} (${setting.env}${fallback})`);
  }
  return command;
}

/** Adapts a parser from lib/settings/parsers to a flag that is not a setting. */
export function parsedBy<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(`It ${messageOf(error)}.`);
    }
  };
}

export function addExamples(command: Command, ...examples: string[]): Command {
  const heading = examples.length === 1 ? "Example" : "Examples";
  return command.addHelpText("after", `\n${heading}:\n${examples.map((example) => `  ${example}`).join("\n")}`);
}
