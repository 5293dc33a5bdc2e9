import { DATASET_SETTINGS } from "./dataset";
import { FEED_SETTINGS } from "./feeds";
import { HOME_SETTINGS } from "./home";
import { LOCAL_SETTINGS } from "./local";
import { MONITOR_SETTINGS } from "./monitor";
import type { SettingGroup } from "./setting";

/** Every group of settings, under its heading in docs/settings.md. */
export const SETTING_GROUPS: Record<string, SettingGroup> = {
  Folders: HOME_SETTINGS,
  "The local broker": LOCAL_SETTINGS,
  "The demo's data": DATASET_SETTINGS,
  "Live feeds": FEED_SETTINGS,
  "The pages and their API": MONITOR_SETTINGS,
};
