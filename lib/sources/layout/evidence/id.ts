import { looksLikeJson, looksLikeWriting } from "../../fields/cell-kinds";
import type { Column } from "../column";
import { NAME_ALONE, usualPoints, type Candidate, type Surroundings } from "./candidate";

/** What a spreadsheet makes of a long id: its last digits are gone, and many posts share the rest. */
export const ROUNDED_ID = /^\d([.,]\d+)?e\+?\d+$/i;

/** A post's id does not repeat beside different texts, as its author's and its video's do. */
export function asId(candidate: Candidate, { text, all, isHeaderless }: Surroundings): number {
  const { column, name, distance } = candidate;
  const usual = usualPoints(candidate, "id", 5);
  if (name.has("person", "other", "fact", "link")) return 0;
  if (column.values.length === 0) return usual && NAME_ALONE;
  if (!usual && !name.has("id")) {
    const digits = isHeaderless ? /^\d+(\.0)?$/ : /^\d{15,}(\.0)?$/;
    const isId = !name.has("date", "time", "made") && column.mostly((value) => digits.test(value));
    // The counts of likes and shares stand side by side, and in no order.
    const isCount = (each: Column): boolean =>
      each.distinctCount > 10 &&
      each.mostly((value) => /^\d{1,6}$/.test(value)) &&
      each.values.some((value, row) => +value < +each.values[row - 1]);
    if (
      isId &&
      isCount(column) &&
      all.some((other) => Math.abs(other.column.position - column.position) === 1 && isCount(other.column))
    )
      return 0;
    return isId && column.distinctShare > 0.8 ? 1 + column.values[0].length / 1000 : 0;
  }
  const uniqueness = column.share((value) => ROUNDED_ID.test(value)) > 0 ? 0.9 : column.determines(text);
  if (uniqueness < (usual ? 0.9 : 1) || column.mostly(looksLikeJson)) return 0;
  const isComment = text.words.has("comment") || all.some((other) => other.name.has("comment") && other.name.has("id"));
  const isOthers = isComment && name.has("post", "item") && !name.has("comment");
  if (usual) return usual - distance / 4 - (uniqueness > 0.98 ? 0 : 1) - (isOthers ? 1.5 : 0);
  if (isOthers || column.filledShare < 0.9 || column.mostly(looksLikeWriting)) return 0;
  return 3 - distance / 4 + (name.has("comment", "post") ? 0.4 : 0) - (name.has("unknown", "item", "handle") ? 0.3 : 0);
}
