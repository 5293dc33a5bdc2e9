import { counted } from "../../format/numbers";
import { isBlank, looksLikeData } from "../fields/cell-kinds";
import { attributesOf, isMissing, joinDate, PARTS, withTitle, type Part } from "../fields/draft";
import { unwrapLabel } from "../fields/labels";
import type { Column } from "./column";
import type { Layout } from "./roles";
import { emptyEntry, type Entry } from "./entries";
import type { Row } from "../files/contents";
import { unguardFormula } from "../files/spreadsheet-row";

export interface LaidOutTable {
  header?: string[];
  columns: Column[];
  layout: Layout;
  sample: string[][];
  /** Given if the writer quoted nothing, so that a text may have been split at this. */
  bareSeparator?: string;
  /** Whether it is laid out as Undertone writes CSV, with apostrophes before formulas. */
  mayBeGuarded: boolean;
  keepRows?: boolean;
  /** The names of the columns to keep, and their positions. */
  keep?: readonly string[];
  kept: number[];
}

/** Turns the rows of a table into entries. */
export class RowReader {
  /** The position of each part's column, or -1. */
  private readonly at: Record<Part, number>;
  private readonly width: number;
  /** The columns of numbers, dates and labels, which show whether a row's cells are in their places. */
  private readonly dataColumns: number[];
  /** Whether a row that is too wide can only have been split in its text. */
  private readonly rejoins: boolean;
  private readonly zone: string;
  private guarded: boolean;
  private rejoined = 0;

  constructor(private readonly table: LaidOutTable) {
    const { columns, layout, sample } = table;
    this.at = Object.fromEntries(PARTS.map((part) => [part, layout[part]?.position ?? -1])) as Record<Part, number>;
    this.width = columns.length;
    this.zone = layout.date?.zone ?? "";
    this.dataColumns = columns
      .filter((column) => column !== layout.text && column.mostly(looksLikeData))
      .map(({ position }) => position);
    const overflows = sample.filter((cells) => !isBlank(cells.slice(this.width))).length;
    const isHabit = this.at.text === this.width - 1 && overflows >= Math.max(2, sample.length / 10);
    const isOnlyText = this.dataColumns.length === this.width - 1;
    this.rejoins = table.bareSeparator !== undefined && (isHabit || isOnlyText);
    this.guarded = table.mayBeGuarded && sample.flat().every((cell) => unguardFormula(cell) !== undefined);
  }

  read(row: Row): Entry {
    const { at } = this;
    let { cells } = row;
    if (cells.length > this.width && this.rejoins) cells = this.rejoin(cells);
    if (this.guarded) cells = this.unguard(cells);
    const fault = row.fault ?? this.faultOf(cells);
    const isPost = fault === undefined && !this.repeatsHeader(cells);
    const entry: Entry = !isPost
      ? emptyEntry(row.line, fault)
      : {
          id: valueAt(cells, at.id),
          text: cells[at.text] ?? "",
          label: unwrapLabel(valueAt(cells, at.label)),
          date: valueAt(cells, at.date),
          author: valueAt(cells, at.author),
          lang: valueAt(cells, at.lang),
          source: "file",
          line: row.line,
          fault: undefined,
        };
    if (at.title >= 0 && isPost) entry.text = withTitle(valueAt(cells, at.title), entry.text);
    if (at.clock >= 0 || at.zone >= 0 || this.zone !== "")
      entry.date = joinDate(entry.date, valueAt(cells, at.clock), valueAt(cells, at.zone) || this.zone);
    if (cells.length <= at.label) entry.labelFault = this.miscount(cells);
    const { keep, kept } = this.table;
    if (keep?.length) entry.attributes = attributesOf(keep, (index) => cells[kept[index]]?.trim() ?? "");
    if (this.table.keepRows) entry.cells = cells;
    return entry;
  }

  notes(): string[] {
    return this.rejoined > 0
      ? [`put together ${counted(this.rejoined, "text")} that unquoted separators had split`]
      : [];
  }

  /** Gives the extra cells to the text, if that leaves the others in their places. */
  private rejoin(cells: string[]): string[] {
    if (isBlank(cells.slice(this.width))) return cells;
    const { text } = this.at;
    const count = cells.length - this.width + 1;
    const joined = cells.toSpliced(text, count, cells.slice(text, text + count).join(this.table.bareSeparator));
    const fits = (column: number): boolean => valueAt(joined, column) === "" || looksLikeData(valueAt(joined, column));
    // Data where the text should end shows an extra cell, and not a comma in the text.
    const hasExtraCell = text < this.width - 1 && looksLikeData(cells[text + 1]) && !cells[text + 1].startsWith(" ");
    if (hasExtraCell || !this.dataColumns.every(fits)) return cells;
    this.rejoined++;
    return joined;
  }

  /** One formula with no guard shows that the file has none, and that its apostrophes are text. */
  private unguard(cells: string[]): string[] {
    const plain = cells.map(unguardFormula);
    this.guarded = !plain.includes(undefined);
    return this.guarded ? (plain as string[]) : cells;
  }

  /** Empty cells may be added at the end of a row, or left off. Any other difference shifts the columns. */
  private faultOf(cells: string[]): string | undefined {
    const { width } = this;
    if (cells.length === width || isBlank(cells)) return undefined;
    const sound = cells.length > width ? isBlank(cells.slice(width)) : cells.length > this.at.text;
    return sound ? undefined : this.miscount(cells);
  }

  private miscount(cells: string[]): string {
    return `${counted(cells.length, "field")} where ${this.width} were expected`;
  }

  /** As in files that were joined with `cat`. */
  private repeatsHeader(cells: string[]): boolean {
    const { header } = this.table;
    return header !== undefined && header.length > 1 && header.every((name, column) => cells[column]?.trim() === name);
  }
}

function valueAt(cells: string[], column: number): string {
  if (column < 0 || column >= cells.length || cells[column] === "") return "";
  const value = cells[column].trim();
  return value.length > 1 && isMissing(value) ? "" : value;
}
