import { readFileSync } from "node:fs";
import { InputError, messageOf } from "../errors";

/** One declaration gives a setting's validation, its `--help` line and its row in docs/settings.md. */
export interface Setting<Value> {
  env: string;
  /** The name of the flag's argument, or "" for a switch. The flag is the key in kebab case; without this there is none. */
  argument?: string;
  description: string;
  /** The default, as a user would write it. */
  fallback?: string;
  /** May also be read from the file that `<env>_FILE` names, and is never echoed. */
  secret?: boolean;
  parse(text: string): Value;
}

export type SettingGroup = Record<string, Setting<unknown>>;

export type Resolved<Group extends SettingGroup> = {
  [Key in keyof Group]: ReturnType<Group[Key]["parse"]> | (Group[Key] extends { fallback: string } ? never : undefined);
};

export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Takes each setting from its flag, else the environment, else its default. */
export function resolveSettings<Group extends SettingGroup>(
  group: Group,
  flags: object = {},
  env: NodeJS.ProcessEnv = process.env,
): Resolved<Group> {
  const entries = Object.entries(group).map(([key, setting]) => {
    const flag = Reflect.get(flags, key) as string | number | boolean | undefined;
    const text = flag === undefined ? (fromEnvironment(setting, env) ?? setting.fallback) : String(flag);
    try {
      return [key, text === undefined ? undefined : setting.parse(text)];
    } catch (error) {
      const origin = flag === undefined ? setting.env : flagName(key);
      throw new InputError(`${origin}${setting.secret ? "" : ` is "${text}", but`} ${messageOf(error)}`);
    }
  });
  return Object.fromEntries(entries) as Resolved<Group>;
}

function fromEnvironment(setting: Setting<unknown>, env: NodeJS.ProcessEnv): string | undefined {
  const path = setting.secret ? env[`${setting.env}_FILE`] : undefined;
  if (env[setting.env] || !path) return env[setting.env] || undefined;
  try {
    return readFileSync(path, "utf8").replace(/\r?\n$/, "");
  } catch (error) {
    throw new InputError(`${setting.env}_FILE names a file that cannot be read: ${messageOf(error)}`);
  }
}
