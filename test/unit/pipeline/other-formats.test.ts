import { Type, type Schema } from "avsc";
import fc from "fast-check";
import { parseWriterSchema, plainReader } from "../../../lib/pipeline/codecs/avro-plain";
import { openPostsDecoder, type PostsOptions } from "../../../lib/pipeline/codecs/posts";
import { openTrainingDecoder } from "../../../lib/pipeline/codecs/training";
import { readSchema } from "../../../lib/pipeline/codecs/schema-files";
import type { IncomingRecord, SchemaRegistry } from "../../../lib/stream/transport";

const OWN_ID = 1;
const OTHER_ID = 7;
const GUID = "00112233-4455-6677-8899-aabbccddeeff";
const NOON = Date.UTC(2023, 10, 14, 12);

const prefix = (id: number) => Buffer.from([0, 0, 0, 0, id]);
const framed = (body: Buffer | string, id = OTHER_ID) => Buffer.concat([prefix(id), Buffer.from(body)]);
const recordOf = (name: string, fields: Record<string, unknown>) => ({
  type: "record",
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
});
const written = (schema: object, value: unknown) => Type.forSchema(schema as Schema).toBuffer(value);
const time = (logicalType: string, type = "long") => ({ type, logicalType });

function registryWith(schema?: object, own: "post" | "training-record" = "post"): SchemaRegistry {
  const texts = new Map<number | string, string>([[OWN_ID, readSchema(own)]]);
  if (schema) texts.set(OTHER_ID, JSON.stringify(schema)).set(GUID, JSON.stringify(schema));
  return {
    idOf: async () => OWN_ID,
    typeOf: async (id) => (texts.has(id) ? parseWriterSchema(texts.get(id)!) : undefined),
  };
}

async function read(fields: Partial<IncomingRecord>, schema?: object, options?: PostsOptions) {
  const record = { offset: 9, timestamp: 0, key: null, value: null, ...fields };
  const decoder = await openPostsDecoder(registryWith(schema), options);
  await decoder.prepare([record]);
  return decoder.unpack(record, 2).envelopes[0].item;
}

const readAvro = (schema: object, value: unknown, options?: PostsOptions) =>
  read({ value: framed(written(schema, value)) }, schema, options);

describe("Avro of other producers", () => {
  test("a text that may be null is read, and a null one gives a post without text", async () => {
    const schema = recordOf("Post", { id: "string", text: ["null", "string"], source: "string" });
    expect(await readAvro(schema, { id: "a", text: "fine", source: "app" })).toMatchObject({
      text: "fine",
      source: "app",
    });
    expect(await readAvro(schema, { id: "a", text: null, source: "app" })).toMatchObject({ id: "a", text: "" });
  });

  test.each([
    [time("timestamp-millis"), NOON, NOON],
    [time("timestamp-micros"), NOON * 1000 + 999, NOON],
    [["null", time("timestamp-micros")], NOON * 1000, NOON],
    [time("local-timestamp-micros"), NOON * 1000, NOON],
    [time("timestamp-nanos"), 5_000_000_000, 5000],
    [time("date", "int"), 19_675, Date.UTC(2023, 10, 14)],
    ["string", "2023-11-14T12:00:00Z", NOON],
  ])("a time as %j", async (createdAt, value, expected) => {
    const schema = recordOf("Post", { id: "string", text: "string", createdAt });
    expect((await readAvro(schema, { id: "a", text: "b", createdAt: value })).createdAt).toBe(expected);
  });

  test("a training post's time is converted too", async () => {
    const post = recordOf("Post", { id: "string", text: "string", createdAt: time("timestamp-micros") });
    const schema = recordOf("TrainingRecord", { post, row: recordOf("Row", { run: "string", index: "int" }) });
    const value = { post: { id: "a", text: "b", createdAt: NOON * 1000 }, row: { run: "r", index: 0 } };
    const record = { offset: 0, timestamp: 0, key: null, value: framed(written(schema, value)) };
    const decoder = await openTrainingDecoder(registryWith(schema, "training-record"));
    await decoder.prepare([record]);
    expect(decoder.unpack(record, 0).envelopes[0].item.createdAt).toBe(NOON);
  });

  test("a record of any name is read by its fields' names, and a long id keeps every digit", async () => {
    const id = 2n ** 62n + 1n;
    const zigzag = Array.from(
      { length: 10 },
      (_, at) => Number(((2n * id) >> BigInt(7 * at)) & 0x7fn) | (at < 9 ? 0x80 : 0),
    );
    const value = framed(Buffer.from([...zigzag, 4, ...Buffer.from("hi")]));
    const post = await read({ value }, recordOf("Tweet", { tweet_id: "long", body: "string" }));
    expect(post).toMatchObject({ id: String(id), text: "hi", source: "kafka" });
  });

  test("a schema may use names that another defines", () => {
    const user = JSON.stringify(recordOf("User", { name: "string" }));
    const post = JSON.stringify(recordOf("Post", { user: "User" }));
    expect([parseWriterSchema(post), parseWriterSchema(post, [user])?.name]).toEqual([undefined, "Post"]);
  });

  test("plain values are what avsc wrote", () => {
    const mood = { type: "enum", name: "Mood", symbols: ["up", "down"] };
    const [tags, counts] = [
      { type: "array", items: "string" },
      { type: "map", values: "long" },
    ];
    const schema = recordOf("Node", { mood, tags, counts, score: "double", flag: "boolean", next: ["null", "Node"] });
    const { node } = fc.letrec((tie) => ({
      node: fc.record({
        mood: fc.constantFrom("up", "down"),
        tags: fc.array(fc.fullUnicodeString()),
        counts: fc.dictionary(fc.constantFrom("a", "b", "é"), fc.integer({ min: -(2 ** 51), max: 2 ** 51 })),
        score: fc.double(),
        flag: fc.boolean(),
        next: fc.option(tie("node"), { maxDepth: 3 }),
      }),
    }));
    const type = parseWriterSchema(JSON.stringify(schema))!;
    const readPlain = plainReader(type);
    fc.assert(fc.property(node, (value) => void expect(readPlain(type.toBuffer(value), 0)).toEqual(value)));
  });
});

describe("Confluent's other framings", () => {
  const schema = recordOf("Post", { id: "string", text: "string" });
  const avro = written(schema, { id: "a", text: "fine" });
  const json = '{"id":"a","text":"fine"}';
  const header = (value: Buffer) => [{ key: "__value_schema_id", value }];
  const byGuid = header(Buffer.from(`01${GUID.replaceAll("-", "")}`, "hex"));

  test.each([
    ["JSON after a JSON Schema's id", { value: framed(json, 8) }],
    ["JSON with a JSON Schema's id in a header", { value: Buffer.from(json), headers: header(prefix(8)) }],
    ["Avro with its id in a header", { value: avro, headers: header(prefix(OTHER_ID)) }],
    ["Avro with its GUID in a header", { value: avro, headers: byGuid }],
    ["Avro with the last of two headers", { value: avro, headers: [...header(prefix(8)), ...byGuid] }],
    ["Avro with a header that names nothing", { value: framed(avro), headers: header(Buffer.from("?")) }],
  ])("%s", async (_title, record) => {
    expect(await read(record, schema)).toMatchObject({ id: "a", text: "fine" });
  });

  test("a GUID that the registry does not know makes a dead letter", async () => {
    await expect(read({ value: avro, headers: byGuid })).rejects.toMatchObject({ reason: "unknown-schema" });
  });
});

describe("named fields", () => {
  const fields = { textField: "payload.note", idField: "ref", dateField: "at" };
  const value = { ref: "r1", id: "wrong", text: "wrong", payload: { note: "right" }, at: NOON };
  const json = (own: object, key?: string) => ({
    value: Buffer.from(JSON.stringify(own)),
    key: key ? Buffer.from(key) : null,
  });

  test("win over the usual names, in JSON and in Avro", async () => {
    const payload = recordOf("Payload", { note: "string" });
    const schema = recordOf("Post", { ref: "string", id: "string", text: "string", payload, at: "long" });
    const expected = { id: "r1", text: "right", createdAt: NOON };
    expect(await read(json(value), undefined, fields)).toMatchObject(expected);
    expect(await readAvro(schema, value, fields)).toMatchObject(expected);
  });

  test("a record without the text field is read as usual on `posts`, and refused on the user's topic", async () => {
    expect(await read(json({ text: "usual" }), undefined, fields)).toMatchObject({ text: "usual" });
    const refused = read(json({ text: "usual" }), undefined, { ...fields, source: "team" });
    await expect(refused).rejects.toThrow(/"payload.note" \(UNDERTONE_TEXT_FIELD\)/);
  });

  test.each<[PostsOptions, string]>([
    [{}, "user-1"],
    [{ idFallback: "place" }, "2-9"],
    [{ source: "team" }, "team-2-9"],
    [{ source: "team", idFallback: "key" }, "user-1"],
  ])("with %j a post that has no id takes %s", async (options, id) => {
    expect((await read(json({ text: "b" }, "user-1"), undefined, options)).id).toBe(id);
  });
});
