import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import { isHeldOut } from "./hold-out";

/** The layout of a known CSV file, whose last column is the text. Users' own files go through the file reader. */
export interface CsvLayout {
  columns: number;
  header: boolean;
  encoding: "latin1" | "utf8";
  divisor: number;
}

export interface Split {
  train: string;
  test: string;
}

const MAX_ROW_BYTES = 1 << 20;

export function splitIn(folder: string): Split {
  return { train: join(folder, "train.csv"), test: join(folder, "test.csv") };
}

/** Copies each row, byte for byte, to the train or the test file of `folder`. */
export async function splitCsv(chunks: AsyncIterable<Buffer>, layout: CsvLayout, folder: string): Promise<void> {
  const files = splitIn(folder);
  const leadingColumns = new RegExp(`^(?:(?:"[^"]*"|[^",]*),){${layout.columns - 1}}`);
  const counts = { train: 0, test: 0 };
  let headerIsNext = layout.header;
  for await (const rows of rowsOf(chunks)) {
    const parts = { train: "", test: "" };
    if (headerIsNext && rows.length > 0) {
      parts.train = parts.test = `${rows.shift()}\n`;
      headerIsNext = false;
    }
    for (const row of rows) {
      const start = leadingColumns.exec(row)?.[0].length;
      if (start === undefined) throw new Error(`row ${counts.train + counts.test + 1} lacks ${layout.columns} columns`);
      const field = unquote(row.slice(start).trimEnd());
      const text = layout.encoding === "latin1" ? field : Buffer.from(field, "latin1").toString();
      const part = isHeldOut(text, layout.divisor) ? "test" : "train";
      parts[part] += `${row}\n`;
      counts[part]++;
    }
    await Promise.all([appendFile(files.train, parts.train, "latin1"), appendFile(files.test, parts.test, "latin1")]);
  }
  if (counts.train === 0 || counts.test === 0) throw new Error("it has too few rows to hold a test part out");
}

/** Whole rows as Latin-1 strings, a character to a byte. A line end inside quotes belongs to its field. */
async function* rowsOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let rest = "";
  for await (const chunk of chunks) {
    const text = rest + chunk.toString("latin1");
    const rows: string[] = [];
    let start = 0;
    let quoted = false;
    for (let at = 0; at < text.length; at++) {
      if (text[at] === '"') quoted = !quoted;
      if (text[at] !== "\n" || quoted) continue;
      rows.push(text.slice(start, at));
      start = at + 1;
    }
    rest = text.slice(start);
    if (rest.length > MAX_ROW_BYTES) throw new Error("a row never ends");
    yield rows.filter((row) => row.trim() !== "");
  }
  if (rest.split('"').length % 2 === 0) throw new Error("it ends in the middle of a row");
  if (rest.trim() !== "") yield [rest];
}

function unquote(field: string): string {
  return field.startsWith('"') ? field.slice(1, -1).replaceAll('""', '"') : field;
}
