import { InputError } from "../../errors";
import { isUsualName } from "../fields/names";
import type { Contents } from "./contents";
import { TextReader } from "./decode";
import { describeDialect, detectDialect } from "./dialect";
import { looksLikeJson, readJson } from "./json-file";
import type { ReadOptions } from "./options";
import { peek, prepend, totalLength } from "./peek";
import { parseRows, streamRows } from "./row-parser";
import { readTable } from "./table";

const SAMPLE_LENGTH = 200_000;

/** Works out the encoding and format of a text from its start. A `live` one is not waited on for a full sample. */
export async function readText(bytes: AsyncIterable<Buffer>, live: boolean, options: ReadOptions): Promise<Contents> {
  const reader = new TextReader(options.encoding);
  const enough = (chunks: string[]): boolean => totalLength(chunks) >= SAMPLE_LENGTH;
  const { head, rest, ended } = await peek(reader.read(bytes), enough, live ? showsFormat : undefined);
  const start = head.join("");
  const contents = looksLikeJson(start) ? readJson(start, rest, options) : readDelimited(start, rest, ended, options);
  return { ...contents, describe: () => contents.describe().toSpliced(1, 0, reader.encoding) };
}

/** Whole lines, and more than a header. */
function showsFormat(chunks: string[]): boolean {
  const text = chunks.join("");
  if (!text.endsWith("\n") || text.trim() === "") return false;
  return text.trim().includes("\n") || text.startsWith("{") || !text.split(/[,;|\t]/).some((cell) => isUsualName(cell));
}

function readDelimited(start: string, rest: AsyncIterable<string>, ended: boolean, options: ReadOptions): Contents {
  if (/^\s*<(!doctype html|html|\?xml)/i.test(start)) {
    throw new InputError("it is HTML or XML, which is not read. Save the data itself as CSV, xlsx or JSON.");
  }
  const sample = ended ? start : start.slice(0, start.lastIndexOf("\n") + 1 || undefined);
  const dialect = detectDialect(sample, options);
  return readTable(
    {
      format: describeDialect(dialect),
      sample: parseRows(sample, dialect),
      rows: streamRows(prepend(start, rest), dialect),
      bareSeparator:
        sample.includes(`${dialect.separator}"`) || dialect.separator === "\n" ? undefined : dialect.separator,
    },
    options,
  );
}
