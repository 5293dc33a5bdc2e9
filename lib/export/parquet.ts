import type * as Hyparquet from "hyparquet-writer" with { "resolution-mode": "import" };
import { importModule } from "../import-module";
import { maxUtf8Length, writeUtf8 } from "../text/utf8";
import type { Column, ColumnType } from "./columns";

type SchemaElement = Hyparquet.SchemaElement;

/** A row group is encoded at once, so its size bounds both memory and the time for which nothing else runs. */
const GROUP_ROWS = 10_000;
const GROUP_CHARACTERS = 4_000_000;

const TEXT = { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } } as const;
const NUMBER = { type: "DOUBLE" } as const;
const TIME = {
  type: "INT64",
  converted_type: "TIMESTAMP_MILLIS",
  logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MILLIS" },
} as const;

/** A column's element, without its name, and the elements below it. */
const ELEMENTS: Record<ColumnType, [Partial<SchemaElement>, ...SchemaElement[]]> = {
  text: [TEXT],
  number: [NUMBER],
  time: [TIME],
  numbers: mapOf(NUMBER),
  texts: mapOf(TEXT),
  json: [{ type: "BYTE_ARRAY", converted_type: "JSON", logical_type: { type: "JSON" } }],
};

function mapOf(value: Partial<SchemaElement>): (typeof ELEMENTS)[ColumnType] {
  return [
    { converted_type: "MAP", logical_type: { type: "MAP" }, num_children: 1 },
    { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
    { name: "key", repetition_type: "REQUIRED", ...TEXT },
    { name: "value", repetition_type: "REQUIRED", ...value },
  ];
}

/** The bytes of a Parquet file, a row group at a time. With no rows, it still has its columns. */
export async function* parquetFile<Row extends { text: string }>(
  columns: Column<Row>[],
  batches: Iterable<Row[]> | AsyncIterable<Row[]>,
): AsyncGenerator<Uint8Array> {
  const { ByteWriter, ParquetWriter } = await importModule<typeof Hyparquet>("hyparquet-writer");
  const bytes = new ByteWriter();
  const file = new ParquetWriter({ writer: bytes, schema: schemaOf(columns) });

  function takeBytes(): Uint8Array {
    const written = bytes.getBytes().slice();
    bytes.index = 0;
    return written;
  }

  for await (const rows of inGroups(batches)) {
    const columnData = columns.map((column) => sourceOf(column, rows));
    await file.write({ columnData, rowGroupSize: rows.length });
    yield takeBytes();
  }
  await file.finish();
  yield takeBytes();
}

function sourceOf<Row>({ name, type, isVaried }: Column<Row>, rows: Row[]): Hyparquet.ColumnSource {
  const values = rows.map((row) => row[name] ?? null);
  // Readers skip row groups by times and numbers. For texts, the bounds cost more than they save.
  const source = { name, data: values, statistics: type === "time" || type === "number" };
  if (isVaried) return { ...source, data: encoded(values as (string | null)[]), encoding: "PLAIN" };
  if (type !== "numbers" && type !== "texts") return source;
  // The library would otherwise list a map's entries twice, for its keys and for its values.
  const entries = (map: Record<string, unknown> | null): object[] | null =>
    map && Object.keys(map).map((key) => ({ key, value: map[key] }));
  return { ...source, data: (values as (Record<string, unknown> | null)[]).map(entries) };
}

/** As views on one buffer, because the library would allocate one for each text. */
function encoded(texts: (string | null)[]): (Uint8Array | null)[] {
  const bytes = Buffer.allocUnsafeSlow(texts.reduce((sum, text) => sum + maxUtf8Length(text ?? ""), 0));
  const { buffer } = bytes;
  let end = 0;
  return texts.map((text) => {
    if (text === null) return null;
    const length = writeUtf8(text, bytes, end);
    end += length;
    return new Uint8Array(buffer, end - length, length);
  });
}

function schemaOf<Row>(columns: Column<Row>[]): SchemaElement[] {
  const elements = columns.flatMap(({ name, type, optional }): SchemaElement[] => {
    const [element, ...below] = ELEMENTS[type];
    return [{ ...element, name, repetition_type: optional ? "OPTIONAL" : "REQUIRED" }, ...below];
  });
  return [{ name: "root", num_children: columns.length }, ...elements];
}

async function* inGroups<Row extends { text: string }>(
  batches: Iterable<Row[]> | AsyncIterable<Row[]>,
): AsyncGenerator<Row[]> {
  let group: Row[] = [];
  let characters = 0;
  for await (const batch of batches) {
    for (const row of batch) {
      characters += row.text.length;
      if (group.push(row) < GROUP_ROWS && characters < GROUP_CHARACTERS) continue;
      yield group;
      [group, characters] = [[], 0];
    }
  }
  if (group.length > 0) yield group;
}
