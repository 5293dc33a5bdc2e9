import type { FileHandle } from "node:fs/promises";
import type { ColumnMetaData, FileMetaData, RowGroup, SchemaTree } from "hyparquet";
import { InputError } from "../../../errors";
import { counted } from "../../../format/numbers";
import { importModule } from "../../../import-module";
import { sameName } from "../../fields/names";
import { cellOf, objectOf, stringOf, type JsonObject } from "../../shapes/json";
import { damaged } from "../containers/decompress";
import type { Contents, Value } from "../contents";
import { SAMPLE_ROWS } from "../header";
import { checkExpansion, MAX_COLUMNS, MAX_ROW_LENGTH, rowTooLong } from "../limits";
import type { ReadOptions } from "../options";
import { bytesOf, ColumnPages, sizeOf, type PageDecoder } from "./pages";

/** A batch ends at this many rows, or once one of its columns has this many bytes. */
const [BATCH_ROWS, BATCH_BYTES] = [1000, 2 ** 21];
/** Longer lists than these, on average, are vectors or masks, and are decoded only if they are asked for. */
const LONGEST_LIST = { ofStrings: 10_000, ofOthers: 100 };

/** Reads a Parquet file by page. A row's number stands for its line. */
export async function openParquet(
  handle: FileHandle,
  options: ReadOptions,
): Promise<{ contents: Contents; progress(): number }> {
  const parquet = await importModule<typeof import("hyparquet")>("hyparquet");
  const { assembleNested } =
    await importModule<typeof import("hyparquet/src/assemble.js")>("hyparquet/src/assemble.js");
  const { size } = await handle.stat();
  const decoder = await decoderOf(handle, size);
  const refuse = (error: unknown): never => {
    throw error instanceof InputError ? error : damaged("Parquet", error);
  };
  const file = { byteLength: size, slice: (start: number, end = size) => decoder.read(start, end - start) };
  const metadata = await parquet.parquetMetadataAsync(file).catch(refuse);
  if (metadata.schema.length > MAX_COLUMNS)
    throw new InputError(`it has more than the limit of ${counted(MAX_COLUMNS, "column")}.`);
  const root = parquet.parquetSchema(metadata);
  let fields = fieldsToRead(root, metadata, size, options);
  let isSampling = true;
  const header = fields.map(({ element }) => element.name);
  const classNames = usesNumbers(options) ? new Map<string, string[]>() : classNamesIn(metadata);
  let line = 0;

  function openColumn(group: RowGroup, schemaPath: SchemaTree[], sharers: number): ColumnPages {
    return new ColumnPages(decoder, chunkOf(group, schemaPath[schemaPath.length - 1]), schemaPath, sharers);
  }

  /** The first rows of every column, with one page in memory at a time. */
  async function sampleOf(group: RowGroup, leaves: SchemaTree[][]): Promise<unknown[][]> {
    let count = Math.min(SAMPLE_ROWS, Number(group.num_rows));
    const columns: unknown[][] = [];
    for (const leaf of leaves) {
      const [pages, cells] = [openColumn(group, leaf, 1), [] as unknown[]];
      for (let bytes = 0; cells.length < count && bytes < 4 * BATCH_BYTES; bytes += sizeOf(cells.at(-1))) {
        await pages.fill();
        cells.push(...pages.take(1));
      }
      count = cells.length;
      columns.push(cells);
    }
    return columns.map((cells) => cells.slice(0, count));
  }

  async function* valuesIn(group: RowGroup): AsyncGenerator<Value[]> {
    const [start, end] = [line, line + Number(group.num_rows)];
    const leavesNow = (): SchemaTree[][] => fields.flatMap((field) => leavesOf(field, [root]));
    if (isSampling && line < end) yield valuesOf(leavesNow(), await sampleOf(group, leavesNow()));
    const leaves = leavesNow();
    const columns = line < end ? leaves.map((leaf) => openColumn(group, leaf, leaves.length)) : [];
    for (let at = start; at < end && columns.length > 0;) {
      let count = Math.min(BATCH_ROWS, (at < line ? line : end) - at);
      for (const pages of columns) count = pages.rowsWithin(Math.min(count, await pages.fill()), BATCH_BYTES);
      const cells = columns.map((pages) => pages.take(count));
      if ((at += count) > line) yield valuesOf(leaves, cells);
    }
  }

  function valuesOf(leaves: SchemaTree[][], cells: unknown[][]): Value[] {
    const columns = new Map(leaves.map((leaf, position) => [leaf[leaf.length - 1].path.join("."), cells[position]]));
    const tops = [...new Set(leaves.map((leaf) => leaf[1]))];
    for (const field of tops) if (field.children.length > 0) assembleNested(columns, field, decoder.parsers);
    return (cells.at(0) ?? []).map((_, row) => {
      line++;
      const entries = tops.map(
        ({ element: { name } }) => [name, named(columns.get(name)?.[row], classNames.get(name))] as const,
      );
      if (entries.some(([, cell]) => typeof cell === "string" && cell.length > MAX_ROW_LENGTH)) throw rowTooLong(line);
      const value: JsonObject = Object.fromEntries(entries);
      return {
        line,
        value,
        cells: options.keepRows ? header.map((name) => cellOf(value[name])) : [],
        size: isSampling ? sizeOf(entries) : 0,
      };
    });
  }

  async function* values(): AsyncGenerator<Value[]> {
    try {
      for (const group of metadata.row_groups) yield* valuesIn(group);
    } catch (error) {
      refuse(error);
    }
  }
  function sampled(used?: ReadonlySet<string>): void {
    isSampling = false;
    if (used && !options.keepRows) fields = fields.filter(({ element }) => used.has(element.name));
  }
  return {
    contents: { format: "Parquet", values: values(), header, sampled },
    progress: () => line / (Number(metadata.num_rows) || 1),
  };
}

async function decoderOf(handle: FileHandle, size: number): Promise<PageDecoder> {
  const column = await importModule<PageDecoder["column"]>("hyparquet/src/column.js");
  const { convert, DEFAULT_PARSERS } =
    await importModule<typeof import("hyparquet/src/convert.js")>("hyparquet/src/convert.js");
  const { compressors } = await importModule<typeof import("hyparquet-compressors")>("hyparquet-compressors");
  const isoOf = (milliseconds: number | bigint): string => new Date(Number(milliseconds)).toJSON();
  const parsers = {
    ...DEFAULT_PARSERS,
    stringFromBytes: (bytes: Uint8Array) => bytes,
    timestampFromMilliseconds: isoOf,
    timestampFromMicroseconds: (count: bigint) => isoOf(count / 1000n),
    timestampFromNanoseconds: (count: bigint) => isoOf(count / 1_000_000n),
    dateFromDays: (days: number) => isoOf(days * 86_400_000),
  };
  return { column, convert, compressors, parsers, read: bytesOf(handle, size) };
}

/** The fields less what cannot be part of a post. Their size is checked against the file's. */
function fieldsToRead(
  root: SchemaTree,
  { row_groups: groups, num_rows: rows }: FileMetaData,
  size: number,
  options: ReadOptions,
): SchemaTree[] {
  const asked = [...Object.values(options.columns ?? {}), ...(options.keep ?? [])].filter((name) => name !== undefined);
  const isAsked = (field: SchemaTree): boolean =>
    asked.some((name) => sameName(name.split(".")[0], field.element.name));
  let total = 0;
  function pruned(node: SchemaTree, isWhole: boolean): SchemaTree[] {
    if (node.children.length > 0) {
      const children = node.children.flatMap((child) => pruned(child, isWhole));
      const isHalfAMap = node.children[0].element.name === "key" && children.length < node.children.length;
      return children.length === 0 || isHalfAMap ? [] : [{ ...node, children }];
    }
    const sum = (fact: "num_values" | "total_uncompressed_size"): number =>
      groups.reduce((all, group) => all + Number(chunkOf(group, node)[fact]), 0);
    const longest = node.element.type === "BYTE_ARRAY" ? LONGEST_LIST.ofStrings : LONGEST_LIST.ofOthers;
    if (!isWhole && sum("num_values") > longest * Number(rows)) return [];
    total += Math.max(sum("num_values"), sum("total_uncompressed_size"));
    return [node];
  }
  // Hugging Face keeps pictures and sound in a field called `bytes`.
  const fields = root.children
    .filter(({ children }) => !children.some(({ element }) => element.name === "bytes"))
    .flatMap((field) => pruned(field, Boolean(options.keepRows) || isAsked(field)));
  checkExpansion(total, total / size);
  return fields;
}

/** For each column under a field, the path to it. */
function leavesOf(node: SchemaTree, above: SchemaTree[]): SchemaTree[][] {
  const path = [...above, node];
  return node.children.length === 0 ? [path] : node.children.flatMap((child) => leavesOf(child, path));
}

const chunksByPath = new WeakMap<RowGroup, Map<string | undefined, ColumnMetaData | undefined>>();

function chunkOf(group: RowGroup, { path }: SchemaTree): ColumnMetaData {
  const chunks =
    chunksByPath.get(group) ??
    new Map(group.columns.map(({ meta_data: chunk }) => [chunk?.path_in_schema.join("\n"), chunk]));
  chunksByPath.set(group, chunks);
  const chunk = chunks.get(path.join("\n"));
  if (!chunk) throw damaged("Parquet", "a row group lacks a column");
  return chunk;
}

function named(cell: unknown, names?: string[]): unknown {
  if (!names) return cell;
  return Array.isArray(cell) ? cell.map((each) => names[Number(each)]) : (names[Number(cell ?? -1)] ?? null);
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
