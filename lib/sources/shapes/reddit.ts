import { isObject, stringOf, type JsonObject } from "./json";
import type { Shape } from "./shape";

/** Comments and submissions as dumps hold them, or wrapped in `kind` and `data` as the API gives them. */
export const REDDIT: Shape = {
  name: "Reddit",
  read(value) {
    const item = typeof value.kind === "string" && isObject(value.data) ? value.data : value;
    const text = "created_utc" in item || "subreddit" in item ? textOf(item) : undefined;
    if (text === undefined) return undefined;
    const [id, date, author] = [stringOf(item.id), stringOf(item.created_utc), stringOf(item.author)];
    return [{ id, text, label: "", date, author, lang: "", source: "reddit" }];
  },
};

function textOf({ body, title, selftext }: JsonObject): string | undefined {
  if (typeof body === "string") return body;
  if (typeof title !== "string") return undefined;
  return /^(\[removed\]|\[deleted\]|)$/.test(stringOf(selftext)) ? title : `${title}\n\n${stringOf(selftext)}`;
}
