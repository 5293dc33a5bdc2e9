import { countWords, isOnlyLinks, looksLikeData, looksLikeJson } from "../../fields/cell-kinds";
import { isUsualName } from "../../fields/names";
import type { Column } from "../column";
import { NAME_ALONE, usualPoints, type Candidate, type Surroundings } from "./candidate";

/** A handle comes before a name, and that before a number. */
export function asAuthor(candidate: Candidate, { text }: Surroundings): number {
  const { column, name, distance } = candidate;
  const { parent, words } = column;
  const isInAuthor =
    isUsualName(parent.slice(parent.lastIndexOf(".") + 1), "author") && words.hasOnly("name", "handle", "person");
  const usual =
    usualPoints(candidate, "author", 5) ||
    (isInAuthor && name.has("name", "handle") ? 4.95 - (words.has("handle") ? 0 : 0.005) : 0);
  if (name.has("other", "fact", "link", "date", "time", "lang", "about") || column.mostly(looksLikeJson)) return 0;
  if (column.values.length === 0) return usual && NAME_ALONE;
  const points = usual || pointsAsName(candidate, text);
  if (points === 0 || (candidate.isShared() && name.has("post", "item") && !name.has("comment"))) return 0;
  return Math.max(1, points - distance / 4 - (candidate.isShared() ? 2.5 : 0));
}

function pointsAsName({ column, name }: Candidate, text: Column): number {
  if (!name.has("person", "handle", "name")) return column.mostly((value) => /^@[\w.]+$/.test(value)) ? 1 : 0;
  const isName = (value: string): boolean =>
    value.length < 60 &&
    !looksLikeData(value) &&
    !isOnlyLinks(value) &&
    !/^([\da-f-]{16,}|true|false|t\d_\w+)$/i.test(value);
  const isPlain = name.hasOnly("person", "handle", "name", "id", "post", "comment", "made");
  if (name.has("id") && !name.has("handle"))
    return name.has("person") && (isPlain || name.kinds[0] === "person") ? (isPlain ? 1.5 : 1.2) : 0;
  if (!column.mostly(isName)) return 0;
  const own =
    (name.has("comment") ? 0.3 : 0) +
    column.filledShare / 2 +
    (name.has("handle") ? 0.2 : 0) -
    (name.has("id") ? 0.6 : 0);
  if (name.has("person", "handle")) return isPlain ? 2.5 + own : name.has("name", "handle") ? 1.8 + own : 0;
  // A bare `name` that many texts share is a product's or a place's, unless it is spelled as handles are.
  if (isPlain && column.distinctCount > 1 && column.mostly((value) => /^[a-z\d_.]+$/.test(value))) return 1.6;
  return isPlain && column.determines(text) > 0.6 && column.mostly((value) => countWords(value) < 4) ? 1.6 : 0;
}
