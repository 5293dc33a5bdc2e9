import type { DateOrder } from "../fields/dates";
import type { ChosenColumns } from "../fields/draft";
import type { LabelMeanings } from "../fields/labels";
import type { FileReport } from "./report";

export interface ReadOptions {
  columns?: ChosenColumns;
  /** Columns whose values, as text, become each post's `attributes`. A nested field is named as `user.city`. */
  keep?: readonly string[];
  labels?: LabelMeanings;
  dateOrder?: DateOrder;
  encoding?: string;
  separator?: string;
  /** Whether a table has a header, for when its content misleads. */
  header?: boolean;
  /** The file to read from a zip archive, or the sheet from a workbook. `*` stands for any characters. */
  member?: string;
  /** Which to read from an archive that holds a training and a test file. The default is the training file. */
  prefer?: "train" | "test";
  /** What the caller has no use for. It may be left empty, and can neither fail the read nor slow it. */
  ignore?: readonly ("label" | "date" | "id")[];
  /** False leaves damaged text, such as `<U+0001F621>`, and the apostrophes that guard formulas, as they are. */
  repair?: boolean;
  /** Fail on the first unreadable row, instead of skipping it. */
  strict?: boolean;
  /** Give each batch of a table its rows as they were written. */
  keepRows?: boolean;
  /** Called before a file's first posts, with a line that says what was detected. */
  onDetected?(line: string): void;
  /** Called when a file has been read, or when the caller has stopped reading it. */
  onFinished?(report: FileReport): void;
}
