import { readSchema, SCHEMA_NAMES } from "../lib/pipeline/codecs/schema-files";

type Schema =
  | string
  | Schema[]
  | { type: "record"; name: string; doc: string; fields: { name: string; type: Schema; doc?: string }[] }
  | { type: "enum"; symbols: string[] }
  | { type: "array"; items: Schema }
  | { type: "map"; values: Schema }
  | { type: "long" };

const PRIMITIVES: Record<string, string> = { int: "number", long: "number", double: "number", bytes: "Buffer" };

/** Most posts have no attributes, so code that makes a record may leave them out. */
const OPTIONAL_FIELDS = ["attributes"];

/** The source of schemas/records.ts. Each .avsc stands alone, so a record that two of them hold must be the same in both. */
export function recordTypes(): string {
  const interfaces = new Map<string, string>();

  function typeOf(schema: Schema): string {
    if (typeof schema === "string") return PRIMITIVES[schema] ?? schema;
    if (Array.isArray(schema)) return schema.map(typeOf).reverse().join(" | ");
    if (schema.type === "enum") return schema.symbols.map((symbol) => `"${symbol}"`).join(" | ");
    if (schema.type === "array") return `${typeOf(schema.items)}[]`;
    if (schema.type === "map") return `Record<string, ${typeOf(schema.values)}>`;
    if (schema.type !== "record") return typeOf(schema.type);
    const fields = schema.fields.map(
      ({ name, type, doc }) =>
        `${doc ? `  /** ${doc} */\n` : ""}  ${name}${OPTIONAL_FIELDS.includes(name) ? "?" : ""}: ${typeOf(type)};\n`,
    );
    const source = `/** ${schema.doc} */\nexport interface ${schema.name} {\n${fields.join("")}}\n`;
    if ((interfaces.get(schema.name) ?? source) !== source) throw new Error(`schemas disagree on ${schema.name}`);
    interfaces.set(schema.name, source);
    return schema.name;
  }

  const roots = SCHEMA_NAMES.map((name) => `  "${name}": ${typeOf(JSON.parse(readSchema(name)) as Schema)};\n`);
  const byName = `export interface RecordBySchema {\n${roots.join("").replace(/"(\w+)":/g, "$1:")}}\n`;
  return ["// Generated from the .avsc files by `make docs`.\n", ...interfaces.values(), byName].join("\n");
}
