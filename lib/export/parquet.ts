import type * as Hyparquet from "hyparquet-writer" with { "resolution-mode": "import" };
import { importModule } from "../import-module";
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
    const columnData = columns.map(({ name, type }) => ({
      name,
      data: rows.map((row) => row[name] ?? null),
      // Readers skip row groups by times and numbers. For texts, the bounds cost more than they save.
      statistics: type === "time" || type === "number",
    }));
    await file.write({ columnData, rowGroupSize: rows.length });
    yield takeBytes();
  }
  await file.finish();
  yield takeBytes();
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
