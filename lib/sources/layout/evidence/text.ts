import {
  countWords,
  isOnlyLinks,
  looksLikeData,
  looksLikeJson,
  looksLikeNumber,
  looksLikeWriting,
} from "../../fields/cell-kinds";
import { isUsualName, Name, rankOf } from "../../fields/names";
import type { Column } from "../column";
import { NAME_ALONE } from "./candidate";

/** Writing under a text's name comes first, then short answers under a usual name, then any writing, then a title. */
export function asText(column: Column, columns: Column[]): number {
  const { words, key, parent, distinctShare } = column;
  if (parent !== "" && new Name(parent).has("person", "other")) return 0;
  if (isTitle(column)) return column.values.length > 0 ? 4.7 - (words.has("post", "item") ? 0.01 : 0) : 0;
  const rank = rankOf(key, "text");
  if (rank < 0) return asUnnamedText(column, columns);
  const points = (parent !== "" ? 2.9 - parent.split(".").length / 10 : isUsualName(key) ? 4 : 3) - rank / 1000;
  if (column.mostly((value) => looksLikeNumber(value) || looksLikeJson(value))) return 0;
  if (column.values.length === 0) return NAME_ALONE;
  if (!holdsWriting(column)) return points + (distinctShare > 0.5 && !column.mostly(isOnlyLinks) ? 1.5 : 0);
  // The post that comments answer is repeated beside each of them.
  const isAnswered = columns.some(
    (other) => column.determines(other) <= 0.5 && other.determines(column) > 0.9 && holdsWriting(other),
  );
  return points + 5 - (isAnswered ? 2.5 : 0) - (words.has("reply") ? 0.5 : 0);
}

function asUnnamedText(column: Column, columns: Column[]): number {
  const { words, name, distinctShare } = column;
  if (words.has("other", "name", "handle", "id") || (words.has("person") && !words.hasOnly("person", "unknown")))
    return 0;
  if (column.isNearlyConstant && (name !== "" || columns.length > 3)) return 0;
  if (holdsWriting(column)) {
    if (words.has("person", "fact", "date", "time", "label")) return 2;
    return distinctShare > (column.mostly((value) => countWords(value) > 6) ? 0.5 : 0.8) || !columns.some(isTitle)
      ? 5
      : 4.6;
  }
  // With no name to vouch for them, values of two words will do, and single words only in a list of words.
  const isPhrase = (value: string): boolean => countWords(value) > 1 && !/^\p{Lu}\S* \p{Lu}\S*$/u.test(value);
  if (column.values.length === 0 || column.mostly((value) => looksLikeData(value) || looksLikeJson(value))) return 0;
  const isWordList = columns.length <= 2 && distinctShare > 0.8 && column.share((value) => /[\d_]/.test(value)) < 0.5;
  return column.share(isPhrase) >= 0.3 || isWordList ? 1.5 : 0;
}

export function isTitle({ words }: Column): boolean {
  return (
    words.has("title") &&
    words.hasOnly("title", "post", "comment", "item") &&
    !/product|channel|app/i.test(words.spelling)
  );
}

function holdsWriting(column: Column): boolean {
  const isTopic = column.distinctShare <= 0.5 && column.mostly((value) => countWords(value) < 5);
  return !isTopic && column.share(looksLikeWriting) >= 0.2;
}
