import { oneOf, url } from "./parsers";
import type { SettingGroup } from "./setting";

export const WEBHOOK_FORMATS = ["json", "slack"] as const;

export const TRENDS_SETTINGS = {
  webhookUrl: {
    env: "UNDERTONE_WEBHOOK_URL",
    description: "Where `trends` posts each alert",
    secret: true,
    parse: url("https", "http"),
  },
  webhookFormat: {
    env: "UNDERTONE_WEBHOOK_FORMAT",
    description: "json, or slack for the format of Slack's incoming webhooks",
    fallback: "json",
    parse: oneOf(WEBHOOK_FORMATS),
  },
} satisfies SettingGroup;
