import { decodeHTML } from "entities/decode";
import { isObject, objectOf, stringOf } from "./json";
import type { Shape } from "./shape";

export const MASTODON: Shape = {
  name: "Mastodon",
  read(status) {
    if (typeof status.content !== "string" || !isObject(status.account)) return undefined;
    const boosted = objectOf(status.reblog);
    return [
      {
        id: stringOf(status.id),
        text: htmlToText(stringOf(boosted.content, status.content)),
        label: "",
        date: stringOf(status.created_at),
        author: stringOf(status.account.acct, status.account.username),
        lang: stringOf(status.language, boosted.language),
        source: "mastodon",
      },
    ];
  },
};

/** Servers reduce a status to a few plain tags and escape every other `<`, so no HTML parser is needed. */
function htmlToText(html: string): string {
  const text = html
    .replace(/<\/(?:p|blockquote|pre|h\d|ul|ol)>/gi, "\n\n")
    .replace(/<br\s*\/?>|<\/li>/gi, "\n")
    .replace(/<[^<>]*>/g, "");
  return decodeHTML(text).trim();
}
