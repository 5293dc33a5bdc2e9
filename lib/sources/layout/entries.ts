import type { Draft } from "../fields/draft";

/** A row or record of a file. */
export interface Entry extends Draft {
  line: number;
  /** Why it cannot be read. */
  fault?: string;
  /** Why its label cannot be trusted, which matters only to a caller that wants labels. */
  labelFault?: string;
  /** A table's row as it was written. */
  cells?: string[];
}

/** A file whose columns have been given their roles. */
export interface Entries {
  /** What was detected. Some of it is known only once the first batch has been read. */
  describe(): string[];
  /** A name for each column of a table. */
  header?: string[];
  inSentiment140Layout?: boolean;
  /** What to tell the user at the end. */
  notes(): string[];
  batches: AsyncIterable<Entry[]>;
}

/** With no fault, it is blank. */
export function emptyEntry(line: number, fault?: string): Entry {
  return { id: "", text: "", label: "", date: "", author: "", lang: "", source: "file", line, fault };
}
