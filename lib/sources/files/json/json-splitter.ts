import { InputError } from "../../../errors";
import { closes, endOfString, MAX_JSON_DEPTH, opens, TOO_DEEP } from "../../shapes/json";
import { MAX_ROW_LENGTH, rowTooLong } from "../limits";
import type { Row } from "../contents";

const [NEWLINE, SPACE, QUOTE, COMMA, OPEN_LIST] = [0x0a, 0x20, 0x22, 0x2c, 0x5b];
const BETWEEN_VALUES = /[\s,;]/;
/** An object's first member that is a list of objects. */
const WRAPPED_LIST = /"\s*:\s*\[(?=\s*\{)/;

/**
 * Cuts a JSON document into its values without holding it whole: the items of a top-level list, or top-level objects
 * one after another. Each becomes a row of one cell, as a line of JSON Lines does.
 * On Reddit comments, @streamparser/json took over twice the CPU time of this and `JSON.parse` together.
 */
export class JsonSplitter {
  private text = "";
  private at = 0;
  private line = 1;
  private depth = 0;
  /** The depth at which values are cut out: 0, 1 inside a top-level list, or 2 inside a list too long for its object. */
  private level = 0;
  /** Where the value being cut out starts, or -1 between values. */
  private start = -1;
  private startLine = 1;
  private retryAt = 0;

  push(chunk: string): Row[] {
    this.text += chunk;
    return this.text.length < this.retryAt ? [] : this.split();
  }

  end(): Row[] {
    const rows = this.split();
    if (this.depth === 0 && this.start < 0) return rows;
    const line = this.start < 0 ? this.line : this.startLine;
    return [...rows, { cells: [""], line, fault: "the JSON is cut short, or a bracket or quote is never closed" }];
  }

  private split(): Row[] {
    const rows: Row[] = [];
    this.scan(rows);
    if (this.start >= 0 && this.text.length - this.start > MAX_ROW_LENGTH) {
      this.enterWrappedList();
      return rows.concat(this.split());
    }
    const done = this.start < 0 ? this.at : this.start;
    this.text = this.text.slice(done);
    this.at -= done;
    if (this.start >= 0) this.start = 0;
    this.retryAt = this.text.length > 65_536 ? Math.min(this.text.length * 2, MAX_ROW_LENGTH) : 0;
    return rows;
  }

  private scan(rows: Row[]): void {
    const { text } = this;
    const cut = (end: number): void => {
      if (end - this.start > MAX_ROW_LENGTH && this.level > 0) throw rowTooLong(this.startLine);
      rows.push({ cells: [text.slice(this.start, end)], line: this.startLine });
      this.start = -1;
    };
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (this.start >= 0 && this.depth === this.level && (code === COMMA || code === NEWLINE || closes(code)))
        cut(this.at);
      if (code === NEWLINE) this.line++;
      if (code <= SPACE) continue;
      if (this.start < 0 && this.depth === this.level && !closes(code)) {
        if (code === OPEN_LIST && this.depth === 0) this.level = 1;
        else if (!BETWEEN_VALUES.test(text[this.at])) [this.start, this.startLine] = [this.at, this.line];
      }
      if (code === QUOTE) {
        const end = endOfString(text, this.at);
        if (end < 0) return this.checkOpenString();
        this.at = end;
      } else if (opens(code)) {
        if (++this.depth > MAX_JSON_DEPTH) throw new InputError(`line ${this.line} has ${TOO_DEEP}.`);
      } else if (closes(code) && this.depth > 0) {
        if (--this.depth === this.level && this.start >= 0) cut(this.at + 1);
        // Past the end of the list, the rest of its wrapper is passed over.
        if (this.depth < this.level) this.level = 0;
      }
    }
  }

  private checkOpenString(): void {
    if (this.text.length - this.at > MAX_ROW_LENGTH) throw rowTooLong(this.line);
  }

  /** Starts again on a top-level object that is too long to hold, such as `{"tweets": […]}`, inside its list. */
  private enterWrappedList(): void {
    const list = this.level === 0 ? WRAPPED_LIST.exec(this.text.slice(this.start, this.start + 65_536)) : null;
    if (!list) throw rowTooLong(this.startLine);
    this.at = this.start + list.index + list[0].length;
    const before = this.text.slice(this.start, this.at).replace(/"(?:[^"\\]|\\.)*"/g, "");
    this.line = this.startLine + before.split("\n").length - 1;
    this.depth = this.level = before.split(/[[{]/).length - before.split(/[\]}]/).length;
    this.start = -1;
  }
}

export async function* streamValues(chunks: AsyncIterable<string>): AsyncGenerator<Row[]> {
  const splitter = new JsonSplitter();
  for await (const chunk of chunks) yield splitter.push(chunk);
  yield splitter.end();
}
