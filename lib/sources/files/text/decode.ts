import { isAscii, isUtf8, transcode } from "node:buffer";
import { InputError } from "../../../errors";
import { quoted } from "../../../format/printable";
import { chooseCodePage, type CodePage } from "./code-page";
import { peekBytes } from "../peek";

const BYTE_ORDER_MARKS = [
  ["UTF-32LE", "fffe0000"],
  ["UTF-32BE", "0000feff"],
  ["UTF-16LE", "fffe"],
  ["UTF-16BE", "feff"],
] as const;

/** Turns a file's bytes into text whose lines end in \n. */
export class TextReader {
  /** It changes when the first byte that is not UTF-8 is met. */
  encoding = "UTF-8";

  constructor(private readonly given?: string) {}

  async *read(source: AsyncIterable<Buffer>): AsyncGenerator<string> {
    const { start, bytes } = await peekBytes(source, 512);
    const known = markedEncoding(start) ?? this.given ?? unmarkedUtf16(start);
    if (known === undefined) refuseBinary(start);
    yield* withPlainLineEnds(known === undefined ? this.decodeUnknown(bytes) : this.decodeAs(known, bytes));
  }

  private async *decodeAs(encoding: string, bytes: AsyncIterable<Buffer>): AsyncGenerator<string> {
    const iconv = await import("iconv-lite");
    const name = encoding.replace(/-sig$/i, "");
    if (!iconv.encodingExists(name)) {
      throw new InputError(`--encoding ${quoted(encoding)} is unknown. Try utf-8, utf-16, windows-1252 or shift_jis.`);
    }
    this.encoding = encoding;
    const decoder = iconv.getDecoder(name);
    for await (const chunk of bytes) yield decoder.write(chunk);
    yield decoder.end() ?? "";
  }

  private async *decodeUnknown(bytes: AsyncIterable<Buffer>): AsyncGenerator<string> {
    let page: CodePage | undefined;
    let amidUtf8 = false;
    for await (const chunk of inWholeCharacters(bytes)) {
      if (isUtf8(chunk)) {
        // Beyond ASCII, `toString` alone takes over twice the CPU time.
        const text = isAscii(chunk) ? chunk.toString() : transcode(chunk, "utf8", "utf16le").toString("utf16le");
        amidUtf8 ||= text.length < chunk.length;
        yield text;
        continue;
      }
      page ??= await chooseCodePage(chunk, amidUtf8);
      this.encoding = `bytes that are not UTF-8 read as ${page.name} (--encoding overrides)`;
      yield page.decode(chunk);
    }
  }
}

function markedEncoding(start: Buffer): string | undefined {
  return BYTE_ORDER_MARKS.find(([, mark]) => start.toString("hex", 0, 4).startsWith(mark))?.[0];
}

/** Separators, digits and spaces put a zero in every other byte, whatever the script. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const zeros = [0, 0];
  start.forEach((byte, index) => (zeros[index % 2] += byte === 0 ? 1 : 0));
  if (Math.max(...zeros) < start.length / 16 || Math.min(...zeros) * 8 >= Math.max(...zeros)) return undefined;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

function refuseBinary(start: Buffer): void {
  const controls = start.filter((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1a)).length;
  if (controls > 2 && controls > start.length / 50) {
    throw new InputError(
      "it is not text. Give CSV, TSV, xlsx, Parquet, JSON or plain lines; for unusual text, give --encoding.",
    );
  }
}

/** Cuts after a line, or else after a byte below "0", which is never inside a character in any code page. */
async function* inWholeCharacters(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const all = held.length === 0 ? chunk : Buffer.concat([held, chunk]);
    let end = all.lastIndexOf(0x0a) + 1 || all.findLastIndex((byte) => byte < 0x30) + 1;
    if (end === 0 && all.length > 4096)
      end = all.length - 4 + Math.max(0, all.subarray(-4).findLastIndex(startsCharacter));
    held = all.subarray(end);
    if (end > 0) yield all.subarray(0, end);
  }
  if (held.length > 0) yield held;
}

function startsCharacter(byte: number): boolean {
  return (byte & 0xc0) !== 0x80;
}

/** Also drops byte-order marks that start a line, as in joined files, and DOS's end-of-file mark. */
async function* withPlainLineEnds(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let held = "";
  let atLineStart = true;
  let returnEndsLine: boolean | undefined;
  for await (const chunk of chunks) {
    let text = held + chunk;
    let end = text.length;
    while (end > 0 && text.length - end < 3 && "\r\x1a".includes(text[end - 1])) end--;
    [text, held] = [text.slice(0, end), text.slice(end)];
    if (text.includes("\r")) text = text.replace(/\r{1,2}\n/g, "\n");
    // In a file of \n lines, a rare lone \r is part of a post.
    if (returnEndsLine === undefined && /[\r\n]/.test(text)) {
      returnEndsLine = text.split("\r").length * 4 > text.split("\n").length + 3;
    }
    if (returnEndsLine) text = text.replaceAll("\r", "\n");
    if (text.includes("\uFEFF")) text = text.replace(atLineStart ? /(^|\n)\uFEFF+/g : /(\n)\uFEFF+/g, "$1");
    if (text === "") continue;
    atLineStart = text.endsWith("\n");
    yield text;
  }
  if (held.includes("\r")) yield "\n";
}
