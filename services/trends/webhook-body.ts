import { printable } from "../../lib/format/printable";
import type { WebhookFormat } from "../../lib/settings/webhooks";
import type { Alert } from "../../lib/trends/alert";
import { alertAsJson } from "../../lib/trends/json";

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
const ZERO_WIDTH_SPACE = "\u200b";

export function webhookBody(alert: Alert, format: WebhookFormat): string {
  return JSON.stringify(format === "slack" ? slackMessage(alert) : alertAsJson(alert));
}

function slackMessage({ id, kind, until, summary, terms, examples }: Alert): object {
  const lines = [
    summary,
    ...(terms.length > 0 ? [`Terms: ${terms.join(", ")}`] : []),
    ...examples.map(({ text, copies }) => `• ${text}${copies > 1 ? ` (${copies} copies)` : ""}`),
    `Undertone ${kind} alert ${id}, ${new Date(until).toISOString()}`,
  ];
  const text = lines.map(asSlackText).join("\n");
  return { text, mrkdwn: false, link_names: false, unfurl_links: false, unfurl_media: false };
}

/** Slack's mentions and links are written in angle brackets. Other services that take its format act on a bare @name. */
function asSlackText(line: string): string {
  return printable(line)
    .replace(/[&<>]/g, (character) => ENTITIES[character])
    .replaceAll("@", `@${ZERO_WIDTH_SPACE}`);
}
