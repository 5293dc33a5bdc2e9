import { oneOf, url } from "./parsers";
import type { Resolved, SettingGroup } from "./setting";

const WEBHOOK_FORMATS = ["json", "slack"] as const;
export type WebhookFormat = (typeof WEBHOOK_FORMATS)[number];

export interface NamedWebhook {
  name: string;
  url: string;
  format?: WebhookFormat;
}

const MAX_WEBHOOKS = 20;
const ENTRY = /^([a-z0-9][a-z0-9_-]{0,39})(?::(json|slack))?=(https?:\/\/.+)$/i;
/** An address may hold a comma, so a comma separates only before a space or the next name. */
const SEPARATOR = /,?\s+|,(?=[\w:-]+=https?:)/;

/** An error counts the entry and does not quote it, because an address is a secret. */
function namedWebhooks(value: string): NamedWebhook[] {
  const entries = value.split(SEPARATOR).filter((entry) => entry !== "");
  if (entries.length > MAX_WEBHOOKS) throw new Error(`may name at most ${MAX_WEBHOOKS} webhooks`);
  const webhooks = entries.map((entry, index): NamedWebhook => {
    const match = ENTRY.exec(entry);
    if (match === null || !URL.canParse(match[3])) {
      throw new Error(
        `must list NAME=ADDRESS or NAME:slack=ADDRESS, as in ops=https://…, and entry ${index + 1} is neither`,
      );
    }
    return {
      name: match[1].toLowerCase(),
      url: match[3],
      format: match[2] ? oneOf(WEBHOOK_FORMATS)(match[2]) : undefined,
    };
  });
  const repeated = webhooks.find(({ name }, index) => webhooks.findIndex((other) => other.name === name) < index);
  if (repeated !== undefined) throw new Error(`names ${repeated.name} twice`);
  return webhooks;
}

export const WEBHOOK_SETTINGS = {
  webhookUrl: {
    env: "UNDERTONE_WEBHOOK_URL",
    description: "Where `trends` posts each alert whose watch names no webhook",
    secret: true,
    parse: url("https", "http"),
  },
  webhooks: {
    env: "UNDERTONE_WEBHOOKS",
    description: "The webhooks that a watch can name, as in ops=https://… brand:slack=https://…",
    secret: true,
    parse: namedWebhooks,
  },
  webhookFormat: {
    env: "UNDERTONE_WEBHOOK_FORMAT",
    description: "json, or slack for the format of Slack's incoming webhooks",
    fallback: "json",
    parse: oneOf(WEBHOOK_FORMATS),
  },
} satisfies SettingGroup;

export type WebhookSettings = Partial<Resolved<typeof WEBHOOK_SETTINGS>>;
