import type { Row } from "../contents";
import { MAX_ROW_LENGTH, rowTooLong } from "../limits";
import { readOddField, UNCLOSED, UNFINISHED, type Dialect } from "./quoted-field";

/** Giving up on an unclosed quote can release megabytes of rows at once. */
const MAX_BATCH_ROWS = 4096;
const [NEWLINE, SPACE, QUOTE] = [0x0a, 0x20, 0x22];

/**
 * Splits text into rows, chunk by chunk. On Sentiment140, Papa Parse took twice the CPU time and csv-parse four times,
 * and neither resumes after an unclosed quote.
 */
export class RowParser {
  private pending = "";
  private line = 1;
  /** An unfinished long row is parsed again only once it has doubled, which keeps time linear. */
  private retryAt = 0;
  /** The first separator at or after the last place searched from. */
  private nextSeparator = -1;

  constructor(private readonly dialect: Dialect) {}

  /** The rows that this chunk completes, in batches. */
  *push(chunk: string): Generator<Row[]> {
    this.pending += chunk;
    if (this.pending.length >= this.retryAt) yield* this.parse(false);
  }

  *end(): Generator<Row[]> {
    if (this.pending !== "" && !this.pending.endsWith("\n")) this.pending += "\n";
    yield* this.parse(true);
  }

  private *parse(ended: boolean): Generator<Row[]> {
    const text = this.pending.slice(0, this.pending.lastIndexOf("\n") + 1);
    this.nextSeparator = -1;
    let start = 0;
    for (let full = true; full;) {
      const rows: Row[] = [];
      start = this.readRows(text, start, ended, rows);
      full = rows.length === MAX_BATCH_ROWS;
      if (rows.length > 0) yield rows;
    }
    this.pending = this.pending.slice(start);
    if (this.pending.length > MAX_ROW_LENGTH) throw rowTooLong(this.line);
    this.retryAt = this.pending.length > 65_536 ? Math.min(this.pending.length * 2, MAX_ROW_LENGTH) : 0;
  }

  /** Adds a batch of rows, and gives where the next row begins. */
  private readRows(text: string, from: number, ended: boolean, rows: Row[]): number {
    let start = from;
    while (start < text.length && rows.length < MAX_BATCH_ROWS) {
      const next = this.readRow(text, start, ended || this.pending.length - start > MAX_ROW_LENGTH, rows);
      if (next < 0) break;
      if (next - start > MAX_ROW_LENGTH + 1) throw rowTooLong(rows[rows.length - 1].line);
      start = next;
    }
    return start;
  }

  /** Adds the row at `start` and gives where the next begins, or gives -1 if the text ends inside it. */
  private readRow(text: string, start: number, ended: boolean, rows: Row[]): number {
    const { separator, quoting, padded } = this.dialect;
    const separatorCode = separator.charCodeAt(0);
    const cells: string[] = [];
    const firstLineEnd = text.indexOf("\n", start);
    let lineEnd = firstLineEnd;
    let lines = 1;
    for (let at = start, end = start - 1; end < lineEnd; at = end + 1) {
      if (padded && at > start) while (text.charCodeAt(at) === SPACE) at++;
      if (quoting !== "none" && text.charCodeAt(at) === QUOTE) {
        end = text.charCodeAt(at + 1) === QUOTE ? at + 2 : text.indexOf('"', at + 1) + 1;
        const after = text.charCodeAt(end);
        if (end > 0 && end <= lineEnd && (after === separatorCode || after === NEWLINE) && quoting === "full") {
          cells.push(text.slice(at + 1, end - 1));
          continue;
        }
        const field = readOddField(text, at, lineEnd, this.dialect, ended);
        if (field === UNFINISHED) return -1;
        if (field === UNCLOSED) {
          rows.push({ cells: [text.slice(start, firstLineEnd)], line: this.line++, fault: UNCLOSED });
          this.nextSeparator = -1;
          return firstLineEnd + 1;
        }
        if (field !== undefined) {
          cells.push(field.value);
          for (end = field.end; lineEnd < end; lines++) lineEnd = text.indexOf("\n", lineEnd + 1);
          continue;
        }
      }
      if (this.nextSeparator < at) this.nextSeparator = text.indexOf(separator, at) >>> 0;
      end = Math.min(this.nextSeparator, lineEnd);
      cells.push(text.slice(at, end));
    }
    rows.push({ cells, line: this.line });
    this.line += lines;
    return lineEnd + 1;
  }
}

export function parseRows(text: string, dialect: Dialect): Row[] {
  const parser = new RowParser(dialect);
  return [...parser.push(text), ...parser.end()].flat();
}

export async function* streamRows(chunks: AsyncIterable<string>, dialect: Dialect): AsyncGenerator<Row[]> {
  const parser = new RowParser(dialect);
  for await (const chunk of chunks) yield* parser.push(chunk);
  yield* parser.end();
}
