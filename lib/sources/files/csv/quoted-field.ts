import { looksLikeLabel } from "../../fields/cell-kinds";

export interface Dialect {
  /** One character. With "\n", every line is one cell. */
  separator: string;
  /**
   * With "lenient", a quote that does not open a well-formed field is part of the text.
   * With "needed", so are quotes around a cell that has no need of them.
   */
  quoting: "full" | "lenient" | "needed" | "none";
  /** Whether spaces follow each separator. */
  padded?: boolean;
}

export const WHOLE_LINES: Dialect = { separator: "\n", quoting: "none" };

export const UNFINISHED = "unfinished";
export const UNCLOSED = "a quote is never closed";

/** How far a malformed field is searched for its end, so that a line of many takes linear time. */
const CARELESS_REACH = 8192;

interface Field {
  value: string;
  /** Where the separator or line end after it is. */
  end: number;
}

/**
 * Reads a field that opens with a quote at `start` and holds more quotes or lines, or is malformed.
 * Undefined means that the quote is simply the first character of the text. `text` ends with a line end.
 */
export function readOddField(
  text: string,
  start: number,
  lineEnd: number,
  dialect: Dialect,
  ended: boolean,
): Field | typeof UNFINISHED | typeof UNCLOSED | undefined {
  let close = text.indexOf('"', start + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  if (close < 0 && !ended) return UNFINISHED;
  const end = close < 0 ? -1 : fieldEnd(text, close, dialect);
  if (end >= 0 && (close < lineEnd || !swallowsRows(text, start, close, dialect))) {
    const inside = text.slice(start + 1, close);
    if (dialect.quoting === "needed" && !inside.includes(dialect.separator) && !/["\n]/.test(inside)) return undefined;
    return { value: inside.replaceAll('""', '"'), end };
  }
  if (dialect.quoting !== "full") return undefined;
  return readCarelessField(text, start, lineEnd, dialect) ?? (close >= 0 && close < lineEnd ? undefined : UNCLOSED);
}

/** Where the field ends if the quote at `close` closes it, else -1. */
function fieldEnd(text: string, close: number, { separator }: Dialect): number {
  let end = close + 1;
  while (text[end] === " " && separator !== " ") end++;
  return text[end] === separator || text[end] === "\n" ? end : -1;
}

/** A field on one line whose inner quotes were escaped with a backslash, or not at all. */
function readCarelessField(text: string, start: number, lineEnd: number, dialect: Dialect): Field | undefined {
  const reach = Math.min(lineEnd, start + CARELESS_REACH);
  for (let close = text.indexOf('"', start + 1); close >= 0 && close < reach; close = text.indexOf('"', close + 1)) {
    const end = text[close - 1] === "\\" ? -1 : fieldEnd(text, close, dialect);
    if (end >= 0) return { value: text.slice(start + 1, close).replace(/[\\"]"/g, '"'), end };
  }
  return undefined;
}

/**
 * Two stray quotes make a well-formed field of every row between them. The sign is that each of its lines is as wide
 * as a row, with a number or a label in the same column, which the lines of one post are not.
 */
function swallowsRows(text: string, start: number, close: number, { separator }: Dialect): boolean {
  if (separator === "\n") return false;
  const [from, to] = [text.lastIndexOf("\n", start) + 1, text.indexOf("\n", close)];
  const width = Math.max(2, (text.slice(from, start) + text.slice(close, to)).split(separator).length);
  const rows = text
    .slice(from, to)
    .split(/\n+/)
    .map((line) => line.split(separator));
  if (rows.some((cells) => cells.length < width)) return false;
  const isTyped = (cell = ""): boolean => looksLikeLabel(cell.trim()) || /^\d+$/.test(cell);
  return [0, 1, 2, -1, -2].some((column) => rows.every((cells) => isTyped(cells.at(column))));
}
