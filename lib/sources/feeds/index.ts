import { positiveNumber } from "../../settings/parsers";
import type { SettingGroup } from "../../settings/setting";
import { BLUESKY } from "./bluesky";
import type { Feed } from "./feed";
import { MASTODON } from "./mastodon";
import { X_SEARCH } from "./x-search";
import { X_STREAM } from "./x-stream";

/** Every feed, by the name that the commands take. */
export const FEEDS: Record<string, Feed> = {
  bluesky: BLUESKY,
  x: X_STREAM,
  mastodon: MASTODON,
  "x-search": X_SEARCH,
};

export const CONNECTION_SETTINGS = {
  stallSeconds: {
    env: "UNDERTONE_STALL_SECONDS",
    description: "How long a feed may be silent before it is reconnected; X's heartbeat comes every 20 seconds",
    fallback: "30",
    parse: (value: string) => Math.min(positiveNumber(value), 86_400),
  },
} satisfies SettingGroup;

export const FEED_SETTINGS: SettingGroup = {
  ...Object.fromEntries(Object.values(FEEDS).flatMap((feed) => Object.entries(feed.settings))),
  ...CONNECTION_SETTINGS,
};
