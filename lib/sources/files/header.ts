import { isMissing, ROLES } from "../fields/draft";
import { isUsualName, Name, rankNames, sameName } from "../fields/names";
import {
  isBlank,
  looksLikeData,
  looksLikeDate,
  looksLikeNumber,
  shareOf,
  usualWidth,
  valuesIn,
} from "../fields/cell-kinds";
import type { ReadOptions } from "./options";

const MAX_TITLE_ROWS = 30;
const MAX_HEADER_ROWS = 3;
/** Enough rows to tell what a column holds. */
export const SAMPLE_ROWS = 200;

export interface TableStart {
  /** The position of the header among the rows, where there is one. */
  header?: number;
  /** The position of the first row of data. */
  data: number;
}

/** Finds where a table starts, below any title rows. */
export function findStart(rows: string[][], options: ReadOptions): TableStart {
  const named = options.header === false ? undefined : findNamedHeader(rows, options);
  if (named !== undefined) return startBelow(rows, named);
  const filled = rows.filter((cells) => !isBlank(cells));
  const width = usualWidth(filled);
  const mostAreWide = shareOf(filled, (cells) => isBlank(cells.slice(1))) < 0.5;
  const isTitle = (cells: string[]): boolean =>
    isBlank(cells) ||
    (mostAreWide && isBlank(cells.slice(1))) ||
    (cells.length < width && cells.slice(1).every((cell) => cell.startsWith(" ")));
  const firstWide = rows.slice(0, MAX_TITLE_ROWS).findIndex((cells) => !isTitle(cells));
  const first = Math.max(0, firstWide);
  if (options.header ?? standsOut(rows[first] ?? [], rows.slice(first + 1))) return startBelow(rows, first);
  // With no header, a short first row that holds data is a broken row, to be reported like any other.
  return { data: rows.slice(0, first).some((cells) => /^"?\d/.test(cells[0] ?? "")) ? 0 : first };
}

/** Surveys and pandas write several rows of header, which have words where every post has a number or a date. */
function startBelow(rows: string[][], header: number): TableStart {
  const below = rows.slice(header + MAX_HEADER_ROWS).filter((cells) => !isBlank(cells));
  const isFigure = (cell = ""): boolean => looksLikeNumber(cell.trim()) || looksLikeDate(cell.trim());
  const figures = [...(rows[header] ?? []).keys()].filter(
    (column) => below.length > 0 && below.every((cells) => isFigure(cells[column])),
  );
  function continues(cells: string[]): boolean {
    const over = figures.map((column) => cells[column]?.trim() ?? "");
    if (figures.length === 0 || over.some((cell) => /^\W*\d/.test(cell))) return false;
    const isQuestion = cells.some((cell) => /^(open-ended )?response$|^\{"ImportId"/i.test(cell));
    const repeatsName = figures.some((column) => cells[column] && sameName(cells[column], rows[header][column]));
    return (
      isQuestion || repeatsName || (over.length > 1 && cells.length === rows[header].length && !over.some(isMissing))
    );
  }
  const more = [...rows.slice(header + 1, header + MAX_HEADER_ROWS), []].findIndex((cells) => !continues(cells));
  return { header, data: header + 1 + more };
}

/** Of the first rows that could head those below them, the one with the most names that we know. */
export function findNamedHeader(rows: string[][], options: ReadOptions): number | undefined {
  const chosen = Object.values(options.columns ?? {}).filter((name) => name && !/^\d+$/.test(name));
  const width = usualWidth(rows.filter((cells) => !isBlank(cells)));
  function score(row: string[], position: number): number {
    const cells = row.map((cell) => cell.trim());
    const names = cells.filter((cell) => isUsualName(cell) || chosen.some((name) => sameName(name, cell)));
    const namesText = names.some((name) => isUsualName(name, "text") || !isUsualName(name));
    // One name is weak evidence: in `positive,tweet` the post is the word "tweet", and `Tweets, May` is a title.
    const below = rows.slice(position + 1).filter((each) => !isBlank(each));
    const isLikeBelow = (cell: string, column: number): boolean =>
      looksLikeData(cell) &&
      (position > 0 || below.length < 5 || shareOf(below, (each) => looksLikeData(each[column]?.trim() ?? "")) > 0);
    const isAlone = cells.length >= width && !cells.some(isLikeBelow);
    if (names.length < 2 && !(isAlone && (namesText || hasLooserNames(cells, position)))) return 0;
    const heads = cells.length === 1 ? headsOneColumn(rows, position, width) : headsTable(cells, below);
    return heads ? Math.max(1, names.length) : 0;
  }
  const scores = rows.slice(0, MAX_TITLE_ROWS).map(score);
  return scores.some((each) => each > 0) ? scores.indexOf(Math.max(...scores)) : undefined;
}

function headsOneColumn(rows: string[][], position: number, width: number): boolean {
  return width === 1 && (position === 0 || (position <= 4 && isBlank(rows[position - 1])));
}

function headsTable(cells: string[], below: string[][]): boolean {
  const filled = cells.findLastIndex((cell) => cell !== "") + 1;
  // A title such as `Tweets,,,` has one name; a header has a name for most of the cells below it.
  const used = usualWidth(below.map((row) => row.filter((cell) => cell.trim() !== "")));
  if (cells.filter((cell) => cell !== "").length === 1 && used > 1 && cells[0] !== "") return false;
  return below.length === 0 || shareOf(below, (row) => row.length >= Math.max(2, Math.ceil(filled / 2))) >= 0.5;
}

/** Names such as `clean_text` and `Comment Text`. A post such as "love this tweet" has words that no name has. */
function hasLooserNames(cells: string[], position: number): boolean {
  const isAllKnown = (name: Name): boolean =>
    name.has("text", "post", "comment", "title") && !name.has("unknown", "item", "made");
  if (
    position === 0 &&
    cells.some((cell) => /^data$/i.test(cell) || (/^[\p{L} ]+$/u.test(cell) && isAllKnown(new Name(cell))))
  )
    return true;
  const roles = ROLES.filter((role) => rankNames(cells, role).length > 0);
  const texts = rankNames(cells, "text").map((column) => cells[column]);
  if (texts.length === 0) return false;
  return roles.length >= 2 || (position === 0 && texts.some((name) => /^[\p{L}\d]+([_.][\p{L}\d]+)*$/u.test(name)));
}

/** Whether a row of unknown names is a header: it is short words where the rows below have data or prose. */
function standsOut(first: string[], below: string[][]): boolean {
  const cells = first.map((cell) => cell.trim());
  const numbered = cells.filter((cell) => cell !== "").every((cell, index) => cell === String(index));
  if (numbered && cells.length > 1 && !isBlank(cells.slice(1))) return true;
  if (cells.length < 2 || cells.some(looksLikeData)) return false;
  // pandas and R leave the column of row numbers unnamed.
  if (cells[0] === "" && below.length > 1 && /^(0,1|1,2)$/.test(`${below[0][0]},${below[1][0]}`)) return true;
  if (cells.some((cell) => isUsualName(cell, "label") || isUsualName(cell, "id"))) return true;
  const differs = (cell: string, column: number): boolean =>
    cell !== "" && shareOf(valuesIn(below, column), looksLikeData) >= 0.9;
  const headsProse = (cell: string, column: number): boolean =>
    /^[\p{L}_]+$/u.test(cell) && shareOf(valuesIn(below, column), (value) => value.split(" ").length > 2) >= 0.9;
  const isName = (cell: string, column: number): boolean =>
    /^[\p{L}_ ]{0,30}$/u.test(cell) && !valuesIn(below, column).includes(cell);
  return cells.some(differs) || (cells.some(headsProse) && cells.every(isName));
}
