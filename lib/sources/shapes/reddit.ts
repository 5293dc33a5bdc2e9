import { withTitle } from "../fields/draft";
import { rankOf } from "../fields/names";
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

function textOf(item: JsonObject): string | undefined {
  const { body, title, selftext } = item;
  if (typeof title !== "string") return typeof body === "string" ? body : undefined;
  // A scraper's record has its own name for the body, and is read like any other record.
  const holdsText = (key: string): boolean => typeof item[key] === "string" && rankOf(key, "text") >= 0;
  if (selftext === undefined && Object.keys(item).some(holdsText)) return undefined;
  return withTitle(title, stringOf(selftext));
}
