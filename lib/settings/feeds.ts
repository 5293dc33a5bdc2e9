import { onOff, positiveNumber, url } from "./parsers";
import type { SettingGroup } from "./setting";

function token(value: string): string {
  if (/^[\x21-\x7e]+$/.test(value.trim())) return value.trim();
  throw new Error("must be the token alone, in ASCII and without spaces");
}

export const FEED_SETTINGS = {
  blueskyUrl: {
    env: "UNDERTONE_BLUESKY_URL",
    argument: "url",
    description: "Bluesky's Jetstream",
    fallback: "wss://jetstream1.us-east.bsky.network/subscribe",
    parse: url("wss", "ws"),
  },
  xUrl: {
    env: "UNDERTONE_X_URL",
    argument: "url",
    description: "X's API, without /2",
    fallback: "https://api.x.com",
    parse: url("https", "http"),
  },
  xToken: { env: "UNDERTONE_X_TOKEN", description: "The bearer token of an X app", secret: true, parse: token },
  xBackfill: {
    env: "UNDERTONE_X_BACKFILL",
    description: "1 asks X's stream for up to five missed minutes on reconnecting, which needs Enterprise access",
    fallback: "0",
    parse: onOff,
  },
  // No default: a token belongs to one server, and must not be sent to another.
  mastodonUrl: {
    env: "UNDERTONE_MASTODON_URL",
    argument: "url",
    description: "The Mastodon server that issued the token, such as https://mastodon.social",
    parse: url("https", "http"),
  },
  mastodonToken: {
    env: "UNDERTONE_MASTODON_TOKEN",
    description: "A Mastodon access token with the read:statuses scope",
    secret: true,
    parse: token,
  },
  stallSeconds: {
    env: "UNDERTONE_STALL_SECONDS",
    description: "How long a feed may be silent before it is reconnected; X's heartbeat comes every 20 seconds",
    fallback: "30",
    parse: (value: string) => Math.min(positiveNumber(value), 86_400),
  },
} satisfies SettingGroup;
