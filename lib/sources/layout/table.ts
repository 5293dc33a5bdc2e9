import { InputError } from "../../errors";
import { counted } from "../../format/numbers";
import { quoted } from "../../format/printable";
import {
  countWords,
  isBlank,
  looksLikeData,
  looksLikeDate,
  looksLikeLabel,
  looksLikeNumber,
  shareOf,
  usualWidth,
  valuesIn,
} from "../fields/cell-kinds";
import { KEPT, NO_COLUMN, ROLES, type Role } from "../fields/draft";
import { sameName } from "../fields/names";
import type { Entries, Entry } from "./entries";
import { findStart, SAMPLE_ROWS } from "../files/header";
import { MAX_COLUMNS } from "../files/limits";
import type { ReadOptions } from "../files/options";
import type { Table } from "../files/contents";
import { Column } from "./column";
import { describeLayout, findLayout, type Layout } from "./roles";
import { RowReader } from "./row-reader";

const SENTIMENT140_HEADER = ["polarity", "id", "date", "query", "user", "text"];
const SENTIMENT140: Partial<Record<Role, number>> = { label: 0, id: 1, date: 2, author: 4, text: 5 };
/** The headers of the CSV that Undertone writes, and guards against formulas. */
const OWN_HEADER =
  /^id,(text,(label,)?createdAt,author|createdAt,author,text)|label,(predicted_)*confidence(,\w*words)?$/;

export function readTable({ format, sample, rows, bareSeparator, settled }: Table, given: ReadOptions): Entries {
  const options = { ...given, ...settled };
  const sound = sample.filter((row) => row.fault === undefined).slice(0, SAMPLE_ROWS);
  const start = findStart(
    sound.map((row) => row.cells),
    options,
  );
  const header = start.header === undefined ? undefined : sound.at(start.header)?.cells.map((cell) => cell.trim());
  const body = sound
    .slice(start.data)
    .map((row) => row.cells)
    .filter((cells) => !isBlank(cells));
  const width = header?.length ?? Math.max(1, widthOf(body, bareSeparator));
  if (width > MAX_COLUMNS) throw new InputError(`it has more than the limit of ${counted(MAX_COLUMNS, "column")}.`);
  // Rows that are too wide have their cells out of place, so they count only where there are few others.
  const fitting = body.filter((cells) => isBlank(cells.slice(width)));
  const judged = fitting.length * 4 >= body.length ? fitting : body;
  const columns = Array.from({ length: width }, (_, position) => {
    return new Column(
      position,
      header?.[position] ?? "",
      judged.map((cells) => cells[position]?.trim() ?? ""),
    );
  });
  // Qualtrics states each date's zone in a row of the header.
  for (const { cells } of sound.slice(start.header ?? start.data, start.data))
    for (const column of columns) column.zone ??= /"timeZone": ?"([^"]+)"/.exec(cells[column.position] ?? "")?.[1];
  const inSentiment140Layout = header === undefined && isSentiment140(body);
  const notes: string[] = [];
  const layout = layoutOf(columns, inSentiment140Layout, options, notes);
  const mayBeGuarded = options.repair !== false && (inSentiment140Layout || OWN_HEADER.test(header?.join() ?? ""));
  const names =
    header ?? (inSentiment140Layout ? SENTIMENT140_HEADER : columns.map((column) => madeUpName(column, layout)));
  const named = header ? columns : names.map((name, position) => new Column(position, name, []));
  const { keepRows, keep } = options;
  const kept = keep?.map((name) => chosenColumn(named, name, KEPT)?.position ?? -1) ?? [];
  const reader = new RowReader({
    header,
    columns,
    layout,
    sample: body,
    bareSeparator,
    mayBeGuarded,
    keepRows,
    keep,
    kept,
  });
  const lastSkipped = start.data === 0 ? 0 : (sound.at(start.data - 1)?.line ?? 0);
  async function* batches(): AsyncGenerator<Entry[]> {
    for await (const batch of rows) {
      const isPastStart = batch.length === 0 || batch[0].line > lastSkipped;
      yield (isPastStart ? batch : batch.filter((row) => row.line > lastSkipped)).map((row) => reader.read(row));
    }
  }
  const description = [
    inSentiment140Layout ? `${format} in Sentiment140's layout` : format,
    ...(lastSkipped > 0
      ? [
          `${header ? `header ${start.data - 1 === start.header ? "on" : "up to"}` : "title rows up to"} line ${lastSkipped}`,
        ]
      : []),
    ...(width > 1 || header ? [describeLayout(layout, options.ignore)] : []),
  ];
  return {
    describe: () => description,
    header: names,
    inSentiment140Layout,
    notes: () => [...notes, ...reader.notes()],
    batches: batches(),
  };
}

function layoutOf(columns: Column[], inSentiment140Layout: boolean, options: ReadOptions, notes: string[]): Layout {
  const given: Layout = {};
  for (const role of ROLES) {
    const chosen = options.columns?.[role];
    if (chosen !== undefined) given[role] = chosenColumn(columns, chosen, `--${role}-column is`);
  }
  for (const role of inSentiment140Layout ? ROLES : []) {
    const usual = columns[SENTIMENT140[role] ?? -1] ?? null;
    if (given[role] === undefined) given[role] = Object.values(given).includes(usual) ? null : usual;
  }
  if (options.ignore?.includes("label")) given.label ??= null;
  // Plain lines are posts as they stand, unless they are a list of ids.
  const isId = (value: string): boolean => looksLikeNumber(value) && value.length > 5;
  if (columns.length === 1 && !columns[0].mostly(isId)) given.text ??= columns[0];
  const layout = findLayout(columns, given, notes, true);
  if (layout.text) return layout;
  throw new InputError(`no text was found in any column. Choose one with --text-column: ${listColumns(columns)}.`);
}

/** `asked` says who asks, in an error. Null stands for `none`. */
function chosenColumn(columns: Column[], chosen: string, asked: string): Column | null {
  const named = columns.find(({ name }) => name === chosen) ?? columns.find(({ name }) => sameName(name, chosen));
  if (named || (chosen === NO_COLUMN && asked !== KEPT)) return named ?? null;
  if (/^[1-9]\d*$/.test(chosen) && Number(chosen) <= columns.length) return columns[Number(chosen) - 1];
  throw new InputError(`${asked} ${quoted(chosen)}, but ${listColumns(columns)}.`);
}

function listColumns(columns: Column[]): string {
  const names = columns.slice(0, 40).map(({ name }) => quoted(name));
  return `its columns are ${columns.some(({ name }) => name) ? names.join(", ") : `1 to ${columns.length}`}`;
}

/** Six columns with no header: polarity, id, date, query, user and text. */
function isSentiment140(rows: string[][]): boolean {
  if (usualWidth(rows) < 6) return false;
  const whole = rows.filter((cells) => cells.length >= 6 && isBlank(cells.slice(6)));
  if (shareOf(whole, (cells) => /^(NO_QUERY|NOT_RANDOM)$/.test(cells[3].trim())) >= 0.5) return true;
  const fits = ([label, id, date]: string[]): boolean =>
    looksLikeLabel(label) && /^\d*$/.test(id) && (date === "" || looksLikeDate(date));
  const lengthOf = (column: number): number => valuesIn(whole, column).join("").length;
  return shareOf(whole, fits) >= 0.8 && lengthOf(5) > Math.max(lengthOf(3), lengthOf(4));
}

/** Where texts were split at their commas, the pieces of one text count as one cell. */
function widthOf(rows: string[][], bareSeparator?: string): number {
  const usual = usualWidth(rows);
  if (bareSeparator === undefined) return usual;
  const isEven = shareOf(rows, (cells) => cells.length === usual) >= 0.9;
  // In scripts without spaces, none follows a comma.
  const continues = (cell: string, before: string): boolean =>
    isEven
      ? cell.startsWith(" ") && countWords(before.trim()) > 1 && !looksLikeData(before.trim())
      : cell.startsWith(" ") || (bareSeparator === "," && isUnspaced(before) && isUnspaced(cell));
  const unsplit = rows.map((cells) => cells.filter((cell, at) => at === 0 || !continues(cell, cells[at - 1])));
  const narrowest = Math.min(...rows.map(({ length }) => (length > 1 ? length : usual)));
  return Math.max(isEven ? Math.min(2, usual) : narrowest, usualWidth(unsplit));
}

function isUnspaced(cell: string): boolean {
  return /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Thai}]/u.test(cell) && !looksLikeData(cell);
}

function madeUpName(column: Column, layout: Layout): string {
  const role = ROLES.find((each) => layout[each] === column);
  return role === "label" ? "true_label" : (role ?? `column_${column.position + 1}`);
}
