import { numericDateIn, parseDate } from "./dates";
import { isMissing } from "./draft";
import { labelKey, sentimentNamed, unwrapLabel } from "./labels";

export function looksLikeNumber(cell: string): boolean {
  return /^[+\-−]?\d+([.,]\d+)?(e[+-]?\d+)?$/i.test(cell);
}

export function looksLikeLabel(cell: string): boolean {
  const label = unwrapLabel(cell);
  return label.length <= 14 && (sentimentNamed(label) !== undefined || /^(-1|[0-5])$/.test(labelKey(label)));
}

/** A count of seconds is left out: by content alone, it could as well be an id. */
export function looksLikeDate(cell: string): boolean {
  if (looksLikeNumber(cell) || cell.split(" ").length > 9) return false;
  return !Number.isNaN(parseDate(cell, numericDateIn(cell)?.orders[0]));
}

/** Whether a cell holds a value that is neither prose nor the name of a column. */
export function looksLikeData(cell: string): boolean {
  return looksLikeNumber(cell) || looksLikeLabel(cell) || looksLikeDate(cell);
}

/** A list or an object, as JSON or Python writes it. */
export function looksLikeJson(cell: string): boolean {
  return /^(\[\s*)*(\{\s*(["'][^"']*["']\s*:|\})|\[\s*(["'].*["']\s*|[\d., ]*)\]$)/s.test(cell);
}

export function isOnlyLinks(text: string): boolean {
  return /^\s*((https?:\/\/|www\.)\S+(\s+|$))+$/.test(text);
}

/** How many words a value has. Scripts without spaces have about one for two letters; an emoji counts as one. */
export function countWords(value: string): number {
  const start = value.slice(0, 200);
  const unspaced = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmr}\p{sc=Mymr}]{2}|\p{ExtPict}/gu;
  return Math.max(start.split(/\s+/).length, start.match(unspaced)?.length ?? 0);
}

/** Several words that are not a person's name, a date or JSON. */
export function looksLikeWriting(cell: string): boolean {
  if (countWords(cell) < 3 || /^(\p{Lu}[\p{Ll}.'-]*( |$)){3,4}$/u.test(cell)) return false;
  return !looksLikeJson(cell) && !/^<a href[^<]*<\/a>$/.test(cell) && !looksLikeDate(cell);
}

export function isBlank(cells: readonly string[]): boolean {
  return cells.every((cell) => cell.trim() === "");
}

/** The values that a column has in these rows, trimmed. */
export function valuesIn(rows: readonly string[][], column: number): string[] {
  return rows.map((cells) => cells[column]?.trim() ?? "").filter((value) => !isMissing(value));
}

/** The share of the items that pass, or 0 of none. */
export function shareOf<Item>(items: readonly Item[], passes: (item: Item) => boolean): number {
  return items.length === 0 ? 0 : items.filter((item) => passes(item)).length / items.length;
}

/** The most common number of cells in a row; of equally common ones, the greatest. */
export function usualWidth(rows: readonly string[][]): number {
  const counts = new Map<number, number>();
  for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
  return [...counts].sort((one, other) => other[1] - one[1] || other[0] - one[0]).at(0)?.[0] ?? 0;
}
