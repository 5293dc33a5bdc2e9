import { orderShownBy, parseDate } from "../fields/dates";
import { isMissing } from "../fields/draft";
import { labelKey, sentimentNamed } from "../fields/labels";

export function looksLikeNumber(cell: string): boolean {
  return /^[+\-−]?\d+([.,]\d+)?(e[+-]?\d+)?$/i.test(cell);
}

export function looksLikeLabel(cell: string): boolean {
  return cell.length <= 12 && (sentimentNamed(cell) !== undefined || /^(-1|[0-5])$/.test(labelKey(cell)));
}

/** A count of seconds is left out: by content alone, it could as well be an id. */
export function looksLikeDate(cell: string): boolean {
  if (looksLikeNumber(cell) || cell.split(" ").length > 9) return false;
  return !Number.isNaN(parseDate(cell, orderShownBy(cell) === "either" ? "dmy" : undefined));
}

/** Whether a cell holds a value that is neither prose nor the name of a column. */
export function looksLikeData(cell: string): boolean {
  return looksLikeNumber(cell) || looksLikeLabel(cell) || looksLikeDate(cell);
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
