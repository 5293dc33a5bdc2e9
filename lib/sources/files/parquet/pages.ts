// hyparquet's own reader decodes a column for a whole row group at once. This gives its decoder one page at a time.
import type { FileHandle } from "node:fs/promises";
import { getHeapStatistics } from "node:v8";
import type { ColumnMetaData, Compressors, ParquetParsers, SchemaElement, SchemaTree } from "hyparquet";
import { InputError } from "../../../errors";
import { quoted } from "../../../format/printable";
import { MAX_PAGE } from "../limits";

export interface PageDecoder {
  column: typeof import("hyparquet/src/column.js");
  convert: typeof import("hyparquet/src/convert.js").convert;
  compressors: Compressors;
  parsers: ParquetParsers;
  read(start: number, length: number): Promise<ArrayBuffer>;
}

type PageHeader = ReturnType<PageDecoder["column"]["parquetHeader"]>;

/** What a decoded value takes on the heap, as measured: a view of bytes or a list, and anything else. */
const [OBJECT_BYTES, VALUE_BYTES] = [150, 40];

export function bytesOf(handle: FileHandle, size: number): PageDecoder["read"] {
  return async (start, length) => {
    if (start < 0 || length < 0 || start + length > size) throw new Error("it refers to bytes past its end");
    const bytes = new Uint8Array(length);
    await handle.read(bytes, 0, length, start);
    return bytes.buffer;
  };
}

/** The values of one column of one row group. Strings stay bytes, outside the heap, until their rows are taken. */
export class ColumnPages {
  private rows: ArrayLike<unknown> = [];
  private taken = 0;
  private at: number;
  private readonly end: number;
  private dictionary?: ReturnType<PageDecoder["convert"]>;
  private readonly isRepeated: boolean;
  private readonly element: SchemaElement;

  constructor(
    private readonly decoder: PageDecoder,
    private readonly chunk: ColumnMetaData,
    private readonly schemaPath: SchemaTree[],
    /** How many columns are read side by side, and so share the heap. */
    private readonly sharers: number,
  ) {
    this.at = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    this.end = this.at + Number(chunk.total_compressed_size);
    this.isRepeated = schemaPath.some(({ element }) => element.repetition_type === "REPEATED");
    this.element = schemaPath[schemaPath.length - 1].element;
  }

  /** Decodes a page if no row is waiting, and gives how many are. */
  async fill(): Promise<number> {
    while (this.waiting <= 0 && this.at < this.end) await this.decodePage();
    if (this.waiting <= 0) throw new Error("a row group has fewer rows than it says");
    return this.waiting;
  }

  /** How many of the next `most` rows hold about this many bytes; at least one. */
  rowsWithin(most: number, bytes: number): number {
    let count = 0;
    for (let sum = 0; count < most && sum < bytes; count++) sum += sizeOf(this.rows[this.taken + count]);
    return count;
  }

  take(count: number): unknown[] {
    const start = this.taken;
    this.taken += count;
    const rows = Array.from({ length: count }, (_, row) => this.rows[start + row]);
    // A VARIANT's bytes are decoded when its columns are put together.
    const isVariant = this.schemaPath.some(({ element }) => element.logical_type?.type === "VARIANT");
    return isVariant ? rows : rows.map((row) => plain(row, this.element));
  }

  /** The last row of a page of lists may go on in the next page. */
  private get waiting(): number {
    return this.rows.length - this.taken - (this.isRepeated && this.at < this.end ? 1 : 0);
  }

  private async decodePage(): Promise<void> {
    const { column, convert, compressors, parsers } = this.decoder;
    const header = await this.readHeader();
    const facts = header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header;
    const open = Array.prototype.slice.call(this.rows, this.taken) as unknown[];
    this.checkSize(header, (facts?.num_values ?? 0) + sizeOf(open) / VALUE_BYTES, facts?.encoding);
    [this.rows, this.taken] = [open, 0];
    const reader = { view: new DataView(await this.decoder.read(this.at, header.compressed_page_size)), offset: 0 };
    this.at += header.compressed_page_size;
    if (!facts?.num_values) return;
    // hyparquet would round a DECIMAL to a double.
    const element = isDecimal(this.element)
      ? { ...this.element, converted_type: undefined, logical_type: undefined }
      : this.element;
    const how = {
      ...this.chunk,
      pathInSchema: this.chunk.path_in_schema,
      element,
      schemaPath: this.schemaPath,
      compressors,
      parsers,
    };
    const { data = [] } = column.readPage(reader, header, how, this.dictionary, open, 0);
    if (header.type === "DICTIONARY_PAGE") this.dictionary = convert(data, how);
    else this.rows = data;
  }

  /** A header does not state its length, and may hold long values as statistics. */
  private async readHeader(): Promise<PageHeader> {
    for (let length = 1024; ; length *= 8) {
      const isAll = length >= Math.min(this.end - this.at, MAX_PAGE);
      const reader = {
        view: new DataView(await this.decoder.read(this.at, Math.min(length, this.end - this.at))),
        offset: 0,
      };
      try {
        const header = this.decoder.column.parquetHeader(reader);
        if (!isAll && reader.offset >= length) continue;
        this.at += reader.offset;
        return header;
      } catch (error) {
        if (isAll) throw error;
      }
    }
  }

  /** A run of equal values takes no room in the file, but each takes some in memory. */
  private checkSize({ uncompressed_page_size: bytes, type }: PageHeader, values: number, encoding = ""): void {
    const areViews =
      this.chunk.type.endsWith("BYTE_ARRAY") && (type === "DICTIONARY_PAGE" || !encoding.endsWith("_DICTIONARY"));
    const heap = values * (areViews || this.schemaPath.length > 2 ? OBJECT_BYTES : VALUE_BYTES);
    if (bytes <= MAX_PAGE && heap * this.sharers <= getHeapStatistics().heap_size_limit * 0.6) return;
    const name = quoted(this.chunk.path_in_schema.join("."));
    throw new InputError(
      `a page of the column ${name} is too large to decode in memory. Write the file with smaller pages, or without that column.`,
    );
  }
}

export function sizeOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + sizeOf(item), 0);
  return VALUE_BYTES + (value instanceof Uint8Array || typeof value === "string" ? value.length : 0);
}

function isDecimal({ converted_type: converted, logical_type: logical }: SchemaElement): boolean {
  return converted === "DECIMAL" || logical?.type === "DECIMAL";
}

const PER_MILLISECOND = { MILLIS: 1, MICROS: 1e3, NANOS: 1e6, TIME_MILLIS: 1, TIME_MICROS: 1e3 };
const utf8 = new TextDecoder();

/** A value as JSON would hold it: bytes as text, a DECIMAL with every digit, and a TIME as a clock. */
function plain(value: unknown, element: SchemaElement): unknown {
  if (Array.isArray(value)) return value.map((item) => plain(item, element));
  if (value === null || value === undefined) return null;
  const { converted_type: converted, logical_type: logical } = element;
  if (isDecimal(element)) return decimalOf(value as Uint8Array | bigint, element.scale ?? 0);
  const unit =
    logical?.type === "TIME"
      ? logical.unit
      : converted === "TIME_MILLIS" || converted === "TIME_MICROS"
        ? converted
        : undefined;
  if (unit) return new Date(Number(value) / PER_MILLISECOND[unit]).toJSON()?.slice(11, 23);
  return value instanceof Uint8Array ? utf8.decode(value) : value;
}

function decimalOf(value: Uint8Array | bigint | number, scale: number): string {
  const whole =
    value instanceof Uint8Array
      ? BigInt.asIntN(value.length * 8, BigInt(`0x0${Buffer.from(value).toString("hex")}`))
      : BigInt(value);
  const digits = String(whole < 0 ? -whole : whole).padStart(scale + 1, "0");
  const fraction = digits.slice(digits.length - scale).replace(/0+$/, "");
  return `${whole < 0 ? "-" : ""}${digits.slice(0, digits.length - scale)}${fraction && `.${fraction}`}`;
}
