import type { ReadOptions } from "./options";

export interface Row {
  cells: string[];
  /** The line where it starts, from 1. */
  line: number;
  /** Why it cannot be read. Its one cell is then its whole line. */
  fault?: string;
}

/** A parsed value of a JSON file, or a row of a Parquet file. With neither a value nor a fault, it is blank. */
export interface Value {
  line: number;
  value?: unknown;
  fault?: string;
  cells?: string[];
  /** Roughly its bytes, where a batch of values may be large. */
  size?: number;
}

export interface Table {
  format: string;
  /** The first rows, from which the layout is worked out. */
  sample: Row[];
  /** Every row, those of the sample included. */
  rows: AsyncIterable<Row[]>;
  /** Given if the writer quoted nothing, so that a text may have been split at this. */
  bareSeparator?: string;
  /** What the format itself settles, as `__label__pos text` does. */
  settled?: Pick<ReadOptions, "header" | "columns">;
}

export interface Records {
  format: string;
  values: AsyncIterable<Value[]>;
  /** Whether they come from a pipe, which is not waited on for a full sample. */
  live?: boolean;
  /** The names of their `cells`, where all have the same fields. */
  header?: string[];
  /** Called once the sample has been taken, with the fields that will be read if not all will. */
  sampled?(used?: ReadonlySet<string>): void;
}

/** What a format's reader gives. It does not say which column is what. An encoding may be settled late in a file. */
export type Contents = (Table | Records) & { encoding?(): string };

/** A file, a member of an archive, or a sheet of a workbook. */
export interface Part {
  name: string;
  /** Why this part was chosen, where there were others. */
  note?: string;
  /** Whether `open` may be called more than once. */
  rereadable: boolean;
  /** `progress` gives the share of the whole input that has been read. */
  open(): Promise<{ contents: Contents; progress(): number }>;
}
