import { Option, type Command } from "commander";
import { InputError } from "../lib/errors";
import type { OptionType } from "../lib/models/option-types";
import { withPreset } from "../lib/models/presets";
import { DEFAULT_KIND } from "../lib/models/train";
import {
  OPTION_NAMES,
  parseTrainOptions,
  TRAIN_OPTIONS,
  type OptionName,
  type TrainOptions,
} from "../lib/models/train-options";
import { flagName } from "../lib/settings/setting";
import { parsedBy } from "./flags";

/** Gives a command a flag for each training option. `trainOptionsFrom` reads them back. */
export function addModelFlags(command: Command): Command {
  for (const name of OPTION_NAMES) {
    const { type, description, kinds } = TRAIN_OPTIONS[name];
    const flag = flagName(name);
    const help = kinds === undefined ? description : `${kinds.join(", ")}: ${description}`;
    const options =
      type.argument === undefined
        ? [new Option(flag, help), new Option(`--no-${flag.slice(2)}`).hideHelp()]
        : [new Option(`${flag} <${type.argument}>`, help).argParser(parsedBy((text) => valueOf(type, text)))];
    for (const option of options) command.addOption(option.helpGroup("Model options:"));
  }
  return command;
}

export function trainOptionsFrom(flags: object): TrainOptions {
  const given = parseTrainOptions(Object.fromEntries(OPTION_NAMES.map((name) => [name, Reflect.get(flags, name)])));
  const options = withPreset(given);
  const kind = options.kind ?? DEFAULT_KIND;
  for (const name of Object.keys(given) as OptionName[]) {
    const { kinds } = TRAIN_OPTIONS[name];
    if (kinds === undefined || kinds.includes(kind)) continue;
    throw new InputError(
      `${flagName(name)} is for ${kinds.join(", ")} models, not ${kind}. Drop it, or choose another --kind.`,
    );
  }
  return options;
}

function valueOf(type: OptionType<unknown>, text: string): unknown {
  const value = type.fromText(text);
  if (!type.accepts(value)) throw new Error(`must be ${type.expected}`);
  return value;
}
