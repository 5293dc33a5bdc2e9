import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { text } from "./parsers";
import { resolveSettings, type SettingGroup } from "./setting";

export const HOME_SETTINGS = {
  home: {
    env: "UNDERTONE_HOME",
    description: "Where downloads, cursors and the local broker's data live; by default in the user's cache folder",
    parse: text,
  },
} satisfies SettingGroup;

export function homePath(...segments: string[]): string {
  return resolve(resolveSettings(HOME_SETTINGS).home ?? join(cacheFolder(), "undertone"), ...segments);
}

function cacheFolder(): string {
  if (process.platform === "darwin") return join(homedir(), "Library", "Caches");
  if (process.platform === "win32") return process.env.LOCALAPPDATA ?? join(homedir(), "AppData", "Local");
  return process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
}
