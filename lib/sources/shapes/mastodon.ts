import { htmlToText } from "../fields/html";
import { isObject, objectOf, stringOf } from "./json";
import type { Shape } from "./shape";

export const MASTODON: Shape = {
  name: "Mastodon",
  read(status) {
    if (typeof status.content !== "string" || !isObject(status.account)) return undefined;
    if (!("acct" in status.account || "spoiler_text" in status || /^<p>/.test(status.content))) return undefined;
    const boosted = objectOf(status.reblog);
    const warning = stringOf(boosted.spoiler_text, status.spoiler_text).trim();
    const content = htmlToText(withoutQuoteLink(stringOf(boosted.content, status.content)));
    return [
      {
        id: stringOf(status.id),
        text: [warning, content].filter((part) => part !== "").join("\n\n"),
        label: "",
        date: stringOf(status.created_at),
        author: stringOf(status.account.acct, status.account.username),
        lang: stringOf(status.language, boosted.language),
        source: "mastodon",
      },
    ];
  },
};

/** For apps that cannot show quotes, a server adds "RE:" and a link, in an element of the class `quote-inline`. */
function withoutQuoteLink(html: string): string {
  if (!html.includes("quote-inline")) return html;
  let depth = 0;
  return html.replace(/<[^<>]*>|[^<]+/g, (piece) => {
    const opens = /^<(p|span)\b/i.test(piece);
    if (depth === 0 && !(opens && /\bquote-inline\b/.test(piece))) return piece;
    if (opens) depth++;
    else if (/^<\/(p|span)>/i.test(piece)) depth--;
    return "";
  });
}
