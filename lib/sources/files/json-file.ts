import { InputError } from "../../errors";
import { quoted } from "../../format/printable";
import { isMissing, UnreadableError, type Draft } from "../fields/draft";
import { isObject, objectOf, parseJson, stringOf, TOO_DEEP, type JsonObject } from "../shapes/json";
import { itemsOf, recognise } from "../shapes/recognise";
import { RecordReader } from "../shapes/record";
import { emptyEntry, type Contents, type Entry } from "./contents";
import { streamValues } from "./json-splitter";
import type { ReadOptions } from "./options";
import { prepend } from "./peek";
import { WHOLE_LINES } from "./quoted-field";
import { streamRows, type Row } from "./row-parser";

/** How the files of an account archive begin. */
const ASSIGNMENT = /^\s*(window\.YTD|Grailbird\.data)[\w.]* *=/;
/** Comments, and the fence of JSON that was copied from a web page. */
const PREAMBLE = /^((\/\/|```).*\n)+/;
/** A string, to be left alone, or what Python and people write that JSON forbids. */
const STRING_OR_SLIP = /("[^"\\]*(?:\\.[^"\\]*)*"?)|(NaN|-?Infinity)|,(?=\s*(?:[\]}]|$))/g;
const JSON_START = /^\s*(\[\s*)*\{\s*("[^\n]*?"\s*:|\})|^\s*\[\s*(\]\s*$|"([^"\\\n]|\\.)*"\s*[,\]]|\[\s*[["])/;

export function looksLikeJson(sample: string): boolean {
  return (
    ASSIGNMENT.test(sample) || JSON_START.test(sample.slice(0, 65_536).replace(PREAMBLE, "")) || isJsonLines(sample)
  );
}

/** Most of the first lines are whole objects, so a broken one, even the first, costs only itself. */
function isJsonLines(sample: string): boolean {
  const lines = sample.split("\n", 40).filter((line) => line.trim() !== "");
  const whole = lines.filter((line) => /^ ?\{\s*".*\},?\s*$/s.test(line));
  const startsLong = lines.length > 1 && lines.every((line) => line.startsWith('{"'));
  return startsLong || (lines.length > 1 && whole.length * 2 >= lines.length && !/^\s*(\[|\{\s*$)/.test(lines[0]));
}

export function readJson(sample: string, rest: AsyncIterable<string>, options: ReadOptions): Contents {
  const inLines = !ASSIGNMENT.test(sample) && isJsonLines(sample);
  const chunks = prepend(
    sample.replace(ASSIGNMENT, "").replace(PREAMBLE, (lines) => lines.replace(/.+/g, "")),
    rest,
  );
  const reader = new ValueReader(options);
  async function* batches(): AsyncGenerator<Entry[]> {
    for await (const rows of inLines ? streamRows(chunks, WHOLE_LINES) : streamValues(chunks)) {
      yield rows.flatMap((row) => reader.read(row));
    }
  }
  const describe = (): string[] => [[inLines ? "JSON Lines" : "JSON", ...reader.shapes].join(", ")];
  return { describe, batches: batches() };
}

class ValueReader {
  readonly shapes = new Set<string>();
  private records: RecordReader;

  constructor(options: ReadOptions) {
    this.records = new RecordReader(options.columns);
  }

  read({ cells: [json], line, fault }: Row): Entry[] {
    if (fault !== undefined || /^\s*(```)?$/.test(json)) return [emptyEntry(line, fault)];
    try {
      return this.entriesOf(parseForgivingly(json), line);
    } catch (error) {
      if (!(error instanceof UnreadableError)) throw error;
      if (error.message === TOO_DEEP) throw new InputError(`line ${line} has ${TOO_DEEP}.`);
      return [emptyEntry(line, error.message)];
    }
  }

  private entriesOf(value: unknown, line: number): Entry[] {
    if (typeof value === "string") return [{ ...emptyEntry(line), text: value }];
    const found = recognise(value, this.records);
    if (found) {
      this.shapes.add(found.shape);
      return found.drafts.map((draft) => entryOf(draft, line));
    }
    const items = recordsByColumn(value) ?? recordsUnderNames(value) ?? itemsOf(value);
    if (items) return items.flatMap((item) => this.entriesOf(item, line));
    if (isObject(value) && this.findTextByContent(value)) return this.entriesOf(value, line);
    return [emptyEntry(line, this.whyNoText(value))];
  }

  /** Before any post has been read, takes a record's longest prose for its text. */
  private findTextByContent(record: JsonObject): boolean {
    if (this.shapes.size > 0 || this.records.chosen.text !== undefined) return false;
    const prose = Object.entries(record).filter((pair): pair is [string, string] =>
      /\S \S/.test(stringOrEmpty(pair[1])),
    );
    const key = prose.sort((one, other) => other[1].length - one[1].length).at(0)?.[0];
    if (key === undefined || /^(error|status|detail)/i.test(key)) return false;
    this.records = new RecordReader({ ...this.records.chosen, text: key });
    this.shapes.add(`text in ${quoted(key)}`);
    return true;
  }

  private whyNoText(value: unknown): string {
    if (!isObject(value)) return "not a JSON object";
    const keys = Object.keys(value).slice(0, 8).map(quoted).join(", ");
    return `no text${keys && ` among ${keys}`}; --text-column names it`;
  }
}

function parseForgivingly(json: string): unknown {
  try {
    return parseJson(json);
  } catch {
    return parseJson(
      json.replace(STRING_OR_SLIP, (_, text?: string, number?: string) => text ?? (number ? "null" : "")),
    );
  }
}

function stringOrEmpty(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function entryOf({ id, text, label, date, author, lang, source }: Draft, line: number): Entry {
  const known = isMissing(label) ? "" : label;
  return {
    id,
    text,
    label: known,
    date,
    author,
    lang,
    source: source === "json" ? "file" : source,
    line,
    fault: undefined,
  };
}

/** pandas writes `{"text": {"0": …, "1": …}, "label": {"0": …}}` unless told otherwise; others write lists there. */
function recordsByColumn(value: unknown): JsonObject[] | undefined {
  if (!isObject(value)) return undefined;
  const columns = Object.entries(value);
  const isColumn = (column: unknown): boolean =>
    typeof column === "object" &&
    column !== null &&
    Object.entries(column).every(([key, cell]) => /^\d+$/.test(key) && (cell === null || typeof cell !== "object"));
  if (columns.length === 0 || !columns.every(([, column]) => isColumn(column))) return undefined;
  const cellOf = (column: unknown, row: string): unknown => (column as JsonObject)[row];
  const rows = Object.keys(columns[0][1] as object);
  return rows.map((row) => Object.fromEntries(columns.map(([name, column]) => [name, cellOf(column, row)])));
}

/** `{"columns": ["text", "label"], "data": [[…], […]]}`, which pandas calls "split". */
function recordsUnderNames(value: unknown): JsonObject[] | undefined {
  const { columns, data } = objectOf(value);
  if (!Array.isArray(columns) || !Array.isArray(data) || !data.every(Array.isArray)) return undefined;
  return data.map((cells) => Object.fromEntries(columns.map((name, column) => [stringOf(name), cells[column]])));
}
