import { InputError } from "../../errors";
import { quoted } from "../../format/printable";
import { parseDate } from "../fields/dates";
import { NO_COLUMN, ROLES, type Role } from "../fields/draft";
import { isWholeNumber, labelKey, sentimentNamed } from "../fields/labels";
import { rankNames, sameName } from "../fields/names";
import {
  isBlank,
  looksLikeData,
  looksLikeDate,
  looksLikeLabel,
  looksLikeNumber,
  shareOf,
  valuesIn,
} from "./cell-kinds";
import type { ReadOptions } from "./options";

/** The position of each role's column, or -1. */
export type Columns = Record<Role, number>;

export interface TableSample {
  header?: string[];
  width: number;
  rows: string[][];
}

const SENTIMENT140: Columns = { label: 0, id: 1, date: 2, author: 4, text: 5, lang: -1 };
/** The share of a column's values that must be of one kind. A few rows may be broken. */
const MOST = 0.8;

/** Six columns with no header: polarity, id, date, query, user and text. */
export function isSentiment140({ header, width, rows }: TableSample): boolean {
  if (header !== undefined || width < 6) return false;
  const whole = rows.filter((cells) => cells.length >= 6 && isBlank(cells.slice(6)));
  if (shareOf(whole, (cells) => cells[3].trim() === "NO_QUERY") >= 0.5) return true;
  const fits = ([label, id, date]: string[]): boolean =>
    looksLikeLabel(label) && /^\d*$/.test(id) && (date === "" || looksLikeDate(date));
  const lengthOf = (column: number): number => valuesIn(whole, column).join("").length;
  return shareOf(whole, fits) >= MOST && lengthOf(5) > Math.max(lengthOf(3), lengthOf(4));
}

/** Gives each role a column: the one the user chose, else by its name, else by what it holds. */
export function findColumns(table: TableSample, options: ReadOptions): Columns {
  const columns: Partial<Columns> = {};
  const values = Array.from({ length: table.width }, (_, column) => valuesIn(table.rows, column));
  const isFree = (column: number): boolean => !Object.values(columns).includes(column);
  function assign(find: (role: Role) => number | undefined): void {
    for (const role of ROLES) columns[role] ??= find(role);
  }
  assign((role) => chosenColumn(table, role, options.columns?.[role]));
  if (isSentiment140(table)) assign((role) => (isFree(SENTIMENT140[role]) ? SENTIMENT140[role] : -1));
  assign((role) => rankNames(table.header ?? [], role).find((column) => isFree(column) && suits(role, values[column])));
  assign((role) => {
    const free = values.map((_, column) => column).filter(isFree);
    const found = byContent(role, table, values, free);
    if (role === "label" && found.length > 1 && !options.ignore?.includes("label")) {
      const names = found.map((column) => describeColumn(table, column)).join(" and ");
      throw new InputError(
        `${names} could each be the label. Choose with --label-column, or give --label-column none.`,
      );
    }
    return found.at(0) ?? -1;
  });
  if (columns.text === -1) {
    throw new InputError(`no column holds text. Choose one with --text-column: ${listColumns(table)}.`);
  }
  return columns as Columns;
}

/** The column that holds the time of day, where the date's own column has none; else -1. */
export function findClockColumn({ header = [], rows }: TableSample, { date }: Columns): number {
  if (date < 0 || valuesIn(rows, date).some((value) => value.includes(":") || looksLikeNumber(value))) return -1;
  const isClock = (value: string): boolean => /^\d\d?:\d\d/.test(value);
  return header.findIndex(
    (name, column) => /^(time|hora)$/i.test(name) && shareOf(valuesIn(rows, column), isClock) >= MOST,
  );
}

export function describeColumn({ header }: TableSample, column: number): string {
  return header?.[column] ? quoted(header[column]) : `column ${column + 1}`;
}

function listColumns({ header, width }: TableSample): string {
  return header ? `its columns are ${header.slice(0, 40).map(quoted).join(", ")}` : `its columns are 1 to ${width}`;
}

function chosenColumn(table: TableSample, role: Role, chosen: string | undefined): number | undefined {
  if (chosen === undefined) return undefined;
  const names = table.header ?? [];
  const named = names.includes(chosen) ? names.indexOf(chosen) : names.findIndex((name) => sameName(name, chosen));
  if (named >= 0) return named;
  if (chosen === NO_COLUMN) return -1;
  if (/^[1-9]\d*$/.test(chosen) && Number(chosen) <= table.width) return Number(chosen) - 1;
  throw new InputError(`--${role}-column is ${quoted(chosen)}, but ${listColumns(table)}.`);
}

/** A name can mislead: `tweet` may hold ids, `polarity` scores, and `time` only the hour. */
function suits(role: Role, values: string[]): boolean {
  if (role === "text") return shareOf(values, looksLikeNumber) < MOST;
  if (role === "label")
    return shareOf(values, (value) => looksLikeNumber(value) && !isWholeNumber(labelKey(value))) < 0.2;
  if (role === "date")
    return shareOf(values, (value) => Number.isNaN(parseDate(value)) && /^[\d:. apm]+$/i.test(value)) < MOST;
  return true;
}

/** The free columns whose values suit the role, best first. */
function byContent(role: Role, table: TableSample, values: string[][], free: number[]): number[] {
  const where = (suitable: (each: string[]) => boolean): number[] =>
    free.filter((column) => values[column].length > 0 && suitable(values[column]));
  const mostly = (passes: (value: string) => boolean): number[] => where((each) => shareOf(each, passes) >= MOST);
  const unnamed = table.header === undefined;
  switch (role) {
    case "text": {
      const prose = table.width === 1 ? free : where((each) => shareOf(each, looksLikeData) < MOST);
      return prose.sort((one, other) => wordiness(values[other]) - wordiness(values[one]));
    }
    case "label": {
      const words = where((each) => shareOf(each, (value) => sentimentNamed(value) !== undefined) >= 0.5);
      // Under a name that we do not know, small numbers are more often counts, unless nothing else is there.
      if (words.length > 0 || !(unnamed || table.width === 2)) return words;
      const numbers = where((each) => shareOf(each, looksLikeLabel) >= MOST && !countsRows(each, table.width > 2));
      return numbers.length > 0 || free.length > 2 ? numbers : where(areClassNames).slice(0, 1);
    }
    case "id": {
      const pattern = unnamed ? /^\d+(\.0)?$/ : /^\d{15,}(\.0)?$/;
      const ids = where((each) => shareOf(each, (value) => pattern.test(value)) >= MOST && distinctShare(each) > 0.8);
      return ids.sort((one, other) => values[other][0].length - values[one][0].length);
    }
    case "date":
      return mostly(looksLikeDate);
    case "author":
      return mostly((value) => /^@[\w.]+$/.test(value));
    case "lang":
      return [];
  }
}

function wordiness(values: string[]): number {
  return (
    values.reduce((sum, value) => sum + value.length + 5 * value.split(" ").length, 0) * (1 + distinctShare(values))
  );
}

function distinctShare(values: string[]): number {
  return new Set(values).size / values.length;
}

/** 1, 2, 3… are row numbers. So is 0, 1, 2, where another column could be the label. */
function countsRows(values: string[], othersExist: boolean): boolean {
  const counts = values.every((value, index) => Number(value) === Number(values[0]) + index);
  return counts && (values.length > 3 || (othersExist && values.length > 1 && Number(values[0]) === 1));
}

function areClassNames(values: string[]): boolean {
  const classes = new Set(values).size;
  const isName = (value: string): boolean => /^[\p{L}_][\p{L}_ -]{0,29}$/u.test(value);
  return classes > 1 && classes <= 30 && classes * 2 <= values.length && values.every(isName);
}
