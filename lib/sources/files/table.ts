import { InputError } from "../../errors";
import { counted } from "../../format/numbers";
import { isMissing, ROLES } from "../fields/draft";
import { isBlank, shareOf, usualWidth } from "./cell-kinds";
import {
  describeColumn,
  findClockColumn,
  findColumns,
  isSentiment140,
  type Columns,
  type TableSample,
} from "./columns";
import { emptyEntry, type Contents, type Entry } from "./contents";
import { findStart, SAMPLE_ROWS } from "./header";
import { MOST_COLUMNS } from "./limits";
import type { ReadOptions } from "./options";
import { peek, totalLength } from "./peek";
import type { Row } from "./row-parser";

const SENTIMENT140_HEADER = ["polarity", "id", "date", "query", "user", "text"];
/** What a spreadsheet makes of a long id: its last digits are gone, and many posts share the rest. */
const ROUNDED_ID = /^\d([.,]\d+)?e\+?\d+$/i;

export interface TableSource {
  format: string;
  /** The first rows, from which the layout is worked out. */
  sample: Row[];
  /** Every row, those of the sample included. */
  rows: AsyncIterable<Row[]>;
  /** Given if the writer quoted nothing, so that a text may have been split at this. */
  bareSeparator?: string;
}

export function readTable({ format, sample, rows, bareSeparator }: TableSource, options: ReadOptions): Contents {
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
  const table: TableSample = { header, width: header?.length ?? Math.max(1, widthOf(body, bareSeparator)), rows: body };
  if (table.width > MOST_COLUMNS)
    throw new InputError(`it has more than the limit of ${counted(MOST_COLUMNS, "column")}.`);
  const columns = findColumns(table, options);
  const overflows = body.filter((cells) => !isBlank(cells.slice(table.width)));
  const splitsText = columns.text === table.width - 1 && overflows.length >= Math.max(2, body.length / 10);
  const reader = new RowReader(table, columns, splitsText ? bareSeparator : undefined, options.keepRows);
  const lastSkipped = start.data === 0 ? 0 : (sound.at(start.data - 1)?.line ?? 0);
  async function* batches(): AsyncGenerator<Entry[]> {
    for await (const batch of rows) {
      const isPastStart = batch.length === 0 || batch[0].line > lastSkipped;
      yield (isPastStart ? batch : batch.filter((row) => row.line > lastSkipped)).map((row) => reader.read(row));
    }
  }
  const inSentiment140Layout = isSentiment140(table);
  const description = [
    inSentiment140Layout ? `${format} in Sentiment140's layout` : format,
    ...(lastSkipped > 0 ? [`${header ? "header on" : "title rows up to"} line ${lastSkipped}`] : []),
    ...(table.width > 1 || header ? [describeColumns(table, columns, options)] : []),
  ];
  const names = header ?? (inSentiment140Layout ? SENTIMENT140_HEADER : madeUpHeader(table.width, columns));
  return { describe: () => description, header: names, inSentiment140Layout, notes: reader.notes, batches: batches() };
}

/** Samples the rows of a sheet, and evens their widths: there a cell has its place, however many are empty. */
export async function sampleOf(source: AsyncIterable<Row[]>): Promise<Pick<TableSource, "sample" | "rows">> {
  const { head, rest } = await peek(source, (batches) => totalLength(batches) >= SAMPLE_ROWS);
  const width = head.flat().reduce((most, { cells }) => Math.max(most, cells.length), 1);
  const evened = ({ cells, line }: Row): Row => ({
    cells: Array.from({ length: width }, (_, at) => cells[at] ?? ""),
    line,
  });
  const sample = head.flat().map(evened);
  async function* rows(): AsyncGenerator<Row[]> {
    yield sample;
    for await (const batch of rest) yield batch.map(evened);
  }
  return { sample, rows: rows() };
}

/** Where texts were split at their commas, the narrowest rows show the true width. */
function widthOf(rows: string[][], bareSeparator?: string): number {
  const usual = usualWidth(rows);
  const unsplit = (cells: string[]): string[] => cells.filter((cell, column) => column === 0 || !cell.startsWith(" "));
  const uneven = bareSeparator !== undefined && shareOf(rows, (cells) => cells.length === usual) < 0.9;
  return uneven ? Math.max(2, usualWidth(rows.map(unsplit))) : usual;
}

function describeColumns(table: TableSample, columns: Columns, { ignore = [] }: ReadOptions): string {
  return ROLES.filter((role) => columns[role] >= 0 && !ignore.some((ignored) => ignored === role))
    .map((role) => `${role} in ${describeColumn(table, columns[role])}`)
    .join(", ");
}

function madeUpHeader(width: number, columns: Columns): string[] {
  return Array.from({ length: width }, (_, column) => {
    const role = ROLES.find((each) => columns[each] === column);
    return role === "label" ? "true_label" : (role ?? `column_${column + 1}`);
  });
}

class RowReader {
  readonly notes: string[] = [];
  private readonly clockColumn: number;

  constructor(
    private readonly table: TableSample,
    private readonly columns: Columns,
    private readonly rejoinWith: string | undefined,
    private readonly keepRows = false,
  ) {
    this.clockColumn = findClockColumn(table, columns);
  }

  read(row: Row): Entry {
    const { columns, table } = this;
    let { cells } = row;
    if (cells.length > table.width && this.rejoinWith !== undefined) {
      cells = [...cells.slice(0, columns.text), cells.slice(columns.text).join(this.rejoinWith)];
    }
    const fault = row.fault ?? this.faultOf(cells);
    const entry: Entry =
      fault !== undefined || this.repeatsHeader(cells)
        ? emptyEntry(row.line, fault)
        : {
            id: this.idOf(valueAt(cells, columns.id)),
            text: cells[columns.text] ?? "",
            label: valueAt(cells, columns.label),
            date: valueAt(cells, columns.date),
            author: valueAt(cells, columns.author),
            lang: valueAt(cells, columns.lang),
            source: "file",
            line: row.line,
            fault: undefined,
          };
    if (cells.length <= columns.label) entry.labelFault = this.miscount(cells);
    if (this.clockColumn >= 0 && entry.date !== "") entry.date += ` ${valueAt(cells, this.clockColumn)}`;
    if (this.keepRows) entry.cells = cells;
    return entry;
  }

  /** Empty cells may be added at the end of a row, or left off. Any other difference shifts the columns. */
  private faultOf(cells: string[]): string | undefined {
    const { width } = this.table;
    if (cells.length === width || isBlank(cells)) return undefined;
    const sound = cells.length > width ? isBlank(cells.slice(width)) : cells.length > this.columns.text;
    return sound ? undefined : this.miscount(cells);
  }

  private miscount(cells: string[]): string {
    return `${counted(cells.length, "field")} where ${this.table.width} were expected`;
  }

  /** As in files that were joined with `cat`. */
  private repeatsHeader(cells: string[]): boolean {
    const { header } = this.table;
    return header !== undefined && header.length > 1 && header.every((name, column) => cells[column]?.trim() === name);
  }

  private idOf(id: string): string {
    if (id.length < 3) return id;
    // pandas writes whole numbers with ".0" once one of them is missing.
    if (id.endsWith(".0") && /^\d+\.0$/.test(id)) return id.slice(0, -2);
    if ((id[1] !== "." && id[1] !== ",") || !ROUNDED_ID.test(id)) return id;
    this.notes[0] ??= `ids such as ${id} have lost digits, as in a spreadsheet, so those posts were given new ids`;
    return "";
  }
}

function valueAt(cells: string[], column: number): string {
  if (column < 0 || column >= cells.length || cells[column] === "") return "";
  const value = cells[column].trim();
  return value.length > 1 && isMissing(value) ? "" : value;
}
