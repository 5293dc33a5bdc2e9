import type { FileHandle } from "node:fs/promises";
import type { AsyncBuffer, FileMetaData, RowGroup } from "hyparquet";
import { InputError } from "../../../errors";
import { counted } from "../../../format/numbers";
import { importModule } from "../../../import-module";
import { cellOf, objectOf, stringOf, type JsonObject } from "../../shapes/json";
import type { Contents, Value } from "../contents";
import { damaged } from "../containers/decompress";
import { checkExpansion, MAX_COLUMNS, MAX_ROW_GROUP, MAX_ROW_LENGTH, rowTooLong } from "../limits";
import type { ReadOptions } from "../options";

/** A row group may have a million rows, so it is decoded this many at a time, and passed on in smaller batches. */
const DECODED_ROWS = 50_000;
const BATCH_ROWS = 1000;

/** Reads a Parquet file by row group. A row's number stands for its line. */
export async function openParquet(
  handle: FileHandle,
  options: ReadOptions,
): Promise<{ contents: Contents; progress(): number }> {
  const parquet = await importModule<typeof import("hyparquet")>("hyparquet");
  const { compressors } = await importModule<typeof import("hyparquet-compressors")>("hyparquet-compressors");
  const { size } = await handle.stat();
  const refuse = (error: unknown): never => {
    throw damaged("Parquet", error);
  };
  const metadata = await parquet.parquetMetadataAsync(bufferOf(handle, size)).catch(refuse);
  checkLimits(metadata, size);
  // Hugging Face keeps pictures and sound in a field called `bytes`.
  const header = parquet
    .parquetSchema(metadata)
    .children.filter(({ children }) => !children.some(({ element }) => element.name === "bytes"))
    .map(({ element }) => element.name);
  const classNames = usesNumbers(options) ? new Map<string, string[]>() : classNamesIn(metadata);
  let line = 0;
  function valueOf(row: JsonObject): Value {
    line++;
    for (const name of header) {
      const [cell, names] = [row[name], classNames.get(name)];
      if (typeof cell === "string" && cell.length > MAX_ROW_LENGTH) throw rowTooLong(line);
      if (names)
        row[name] = Array.isArray(cell) ? cell.map((each) => names[Number(each)]) : (names[Number(cell ?? -1)] ?? null);
    }
    return { line, value: row, cells: options.keepRows ? header.map((name) => cellOf(row[name])) : [] };
  }
  async function* values(): AsyncGenerator<Value[]> {
    for (const group of metadata.row_groups) {
      const reading = { file: bufferOf(handle, size), metadata, compressors, columns: header, parsers: DATES_AS_TEXT };
      for (const end = line + Number(group.num_rows); line < end;) {
        const range = { rowStart: line, rowEnd: Math.min(end, line + DECODED_ROWS) };
        const rows = await parquet.parquetReadObjects({ ...reading, ...range }).catch(refuse);
        if (rows.length === 0) refuse("a row group has fewer rows than it says");
        for (let at = 0; at < rows.length; at += BATCH_ROWS) yield rows.slice(at, at + BATCH_ROWS).map(valueOf);
      }
    }
  }
  return {
    contents: { format: "Parquet", values: values(), header },
    progress: () => line / (Number(metadata.num_rows) || 1),
  };
}

const isoOf = (milliseconds: number | bigint): string => new Date(Number(milliseconds)).toJSON();
const DATES_AS_TEXT = {
  timestampFromMilliseconds: isoOf,
  timestampFromMicroseconds: (count: bigint) => isoOf(count / 1000n),
  timestampFromNanoseconds: (count: bigint) => isoOf(count / 1_000_000n),
  dateFromDays: (days: number) => isoOf(days * 86_400_000),
};

/** Keeps what it has read, since each part of a row group is decoded from the same bytes. */
function bufferOf(handle: FileHandle, byteLength: number): AsyncBuffer {
  const slices = new Map<string, Promise<ArrayBuffer>>();
  async function read(start: number, end: number): Promise<ArrayBuffer> {
    if (start < 0 || end > byteLength) throw new Error("it refers to bytes past its end");
    const bytes = new Uint8Array(end - start);
    await handle.read(bytes, 0, bytes.length, start);
    return bytes.buffer;
  }
  function slice(start: number, end = byteLength): Promise<ArrayBuffer> {
    const bytes = slices.get(`${start}-${end}`) ?? read(start, end);
    slices.set(`${start}-${end}`, bytes);
    return bytes;
  }
  return { byteLength, slice };
}

function checkLimits({ schema, row_groups: groups }: FileMetaData, size: number): void {
  if (schema.length > MAX_COLUMNS)
    throw new InputError(`it has more than the limit of ${counted(MAX_COLUMNS, "column")}.`);
  // A run of equal values takes no room in the file, but each takes some in memory.
  const unpackedSize = ({ columns }: RowGroup): number =>
    columns.reduce(
      (sum, { meta_data: facts }) =>
        sum + Math.max(Number(facts?.total_uncompressed_size ?? 0), Number(facts?.num_values ?? 0)),
      0,
    );
  const sizes = groups.map(unpackedSize);
  const total = sizes.reduce((sum, each) => sum + each, 0);
  checkExpansion(total, total / size);
  if (sizes.some((each) => each > MAX_ROW_GROUP)) {
    throw new InputError(
      `a row group is over the limit of ${MAX_ROW_GROUP / 2 ** 30} GiB. Write it with smaller ones.`,
    );
  }
}

/** `--labels` for numbers, or `keep`, takes the place of the file's own names. */
function usesNumbers({ labels }: ReadOptions): boolean {
  return labels === "keep" || labels?.has("0") === true || labels?.has("1") === true;
}

/** The names that Hugging Face's `datasets` gives to the numbers in each column of classes. */
function classNamesIn({ key_value_metadata: notes = [] }: FileMetaData): Map<string, string[]> {
  const classNames = new Map<string, string[]>();
  let note: unknown;
  try {
    note = JSON.parse(notes.find(({ key }) => key === "huggingface")?.value ?? "{}");
  } catch (error) {
    throw damaged("Parquet", error);
  }
  for (const [column, feature] of Object.entries(objectOf(objectOf(objectOf(note).info).features))) {
    const { names } = objectOf(objectOf(feature).feature ?? feature);
    if (Array.isArray(names))
      classNames.set(
        column,
        names.map((name) => stringOf(name)),
      );
  }
  return classNames;
}
