import { InputError } from "../../../errors";
import { isUsualName } from "../../fields/names";
import type { Contents, Table } from "../contents";
import { TextReader } from "./decode";
import { describeDialect, detectDialect } from "../csv/dialect";
import { isJsonFile, readJson } from "../json/json-file";
import { findLabelledLines } from "../csv/labelled-lines";
import type { ReadOptions } from "../options";
import { peek, prepend, totalLength } from "../peek";
import { parseRows, streamRows } from "../csv/row-parser";

const SAMPLE_LENGTH = 200_000;
/** Formats of text that would otherwise pass for tables or plain lines. */
const UNREAD_FORMATS: [RegExp, string][] = [
  [/^\s*<(!doctype html|html|\?xml)/i, "HTML or XML, which is not read. Save the data itself as CSV, xlsx or JSON"],
  [/^(?:[ \t]*(?:%.*)?\n)*[ \t]*@relation\s[^]*?^\s*@attribute\s/imy, "Weka's ARFF, which is not read. Save it as CSV"],
  [
    /^\s*\u200e?(\[)?\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}\.?,? [^\n\]]{0,6}\d[:.]\d\d[^\n\]]{0,10}(\] | [-–] )[^]{0,2000}?\S: /,
    "a WhatsApp chat export, which is not read. Make it a table of messages, or give --separator none to read its lines",
  ],
];

/** Works out the encoding and format of a text from its start. A `live` one is not waited on for a full sample. */
export async function readText(bytes: AsyncIterable<Buffer>, live: boolean, options: ReadOptions): Promise<Contents> {
  const reader = new TextReader(options.encoding);
  const enough = (chunks: string[]): boolean => totalLength(chunks) >= SAMPLE_LENGTH;
  const { head, rest, ended } = await peek(reader.read(bytes), enough, live ? showsFormat : undefined);
  const start = head.join("");
  const contents = isJsonFile(start) ? readJson(start, rest, live) : readDelimited(start, rest, ended, options);
  return { ...contents, encoding: () => reader.encoding };
}

/** Whole lines, and more than a header. */
function showsFormat(chunks: string[]): boolean {
  const text = chunks.join("");
  if (!text.endsWith("\n") || text.trim() === "") return false;
  return text.trim().includes("\n") || text.startsWith("{") || !text.split(/[,;|\t]/).some((cell) => isUsualName(cell));
}

function readDelimited(start: string, rest: AsyncIterable<string>, ended: boolean, options: ReadOptions): Table {
  const unread = UNREAD_FORMATS.find(([pattern]) => start.search(pattern) === 0);
  if (unread && options.separator === undefined) throw new InputError(`it is ${unread[1]}.`);
  const sample = ended ? start : start.slice(0, start.lastIndexOf("\n") + 1 || undefined);
  const dialect = detectDialect(sample, options);
  const rows = parseRows(sample, dialect);
  const labelled = options.separator === undefined ? findLabelledLines(sample, rows) : undefined;
  if (labelled) return labelled(prepend(start, rest), options);
  const isBare = dialect.separator !== "\n" && !sample.includes(`${dialect.separator}"`);
  return {
    format: describeDialect(dialect),
    sample: rows,
    rows: streamRows(prepend(start, rest), dialect),
    bareSeparator: isBare ? dialect.separator : undefined,
  };
}
