import { Type, type Schema } from "avsc";
import type { RecordBySchema } from "../../../schemas/records";
import { messageOf } from "../../errors";
import { TOPICS, type Topic } from "../topology";
import type { IncomingRecord, SchemaRegistry } from "../transport";
import { boundsCheck } from "./avro-bounds";
import { BadRecordError } from "./bad-record";
import { readSchema, type SchemaName } from "./schema-files";

/** Confluent's wire format: a zero byte, the schema's id as four bytes, then the Avro value. */
const MAGIC_BYTE = 0;
const HEADER_BYTES = 5;
const SLAB_BYTES = 64 * 1024;

export type RecordOf<T extends Topic> = RecordBySchema[(typeof TOPICS)[T]["schema"]];

export function typeOfSchema(name: SchemaName): Type {
  return Type.forSchema(JSON.parse(readSchema(name)) as Schema, { omitRecordMethods: true });
}

export function isAvro(bytes: Buffer): boolean {
  return bytes.length >= HEADER_BYTES && bytes[0] === MAGIC_BYTE;
}

/** Writes a topic's values with this release's schema, and reads those of any compatible one. */
export class AvroCodec<Value> {
  /** By schema id: how to read it, or why it cannot be read. */
  private readonly readers = new Map<number, ((bytes: Buffer) => Value) | BadRecordError>();
  private slab = Buffer.alloc(0);
  private used = 0;

  private constructor(
    private readonly registry: SchemaRegistry,
    private readonly type: Type,
    private readonly id: number,
    /** The schema that `id` names. An earlier release's leaves out the fields that were added since. */
    private readonly writer: Type,
  ) {
    this.readers.set(id, this.readerFor(writer));
  }

  static async open<T extends Topic>(registry: SchemaRegistry, topic: T): Promise<AvroCodec<RecordOf<T>>> {
    const [type, id] = [typeOfSchema(TOPICS[topic].schema), await registry.idOf(topic)];
    const registered = await registry.typeOf(id);
    return new AvroCodec(registry, type, id, registered === undefined || registered.equals(type) ? type : registered);
  }

  /** Values are written side by side into a slab, which spares an allocation and a copy for each. */
  encode(value: Value): Buffer {
    let end = this.writer.encode(value, this.slab, this.used + HEADER_BYTES);
    if (end < 0) {
      const length = this.slab.length - end - this.used;
      this.slab = Buffer.allocUnsafe(Math.max(SLAB_BYTES, length * 4));
      this.used = 0;
      end = this.writer.encode(value, this.slab, HEADER_BYTES);
    }
    const bytes = this.slab.subarray(this.used, end);
    bytes[0] = MAGIC_BYTE;
    bytes.writeInt32BE(this.id, 1);
    this.used = end;
    return bytes;
  }

  /** Fetches the schemas that these records name, so that `decode` need not wait. Unknown ids are asked for each time. */
  async prepare(records: IncomingRecord[]): Promise<void> {
    const missing = new Set<number>();
    for (const { value } of records) {
      if (value !== null && isAvro(value) && !this.readers.has(value.readInt32BE(1))) missing.add(value.readInt32BE(1));
    }
    for (const id of missing) {
      const writer = id > 0 ? await this.registry.typeOf(id) : undefined;
      if (writer !== undefined) this.readers.set(id, this.readerFor(writer));
    }
  }

  decode(bytes: Buffer | null): Value {
    if (bytes === null) throw new BadRecordError("null-value", "the record has no value");
    if (!isAvro(bytes)) throw new BadRecordError("unknown-format", "the record is not in Confluent's Avro format");
    const id = bytes.readInt32BE(1);
    const read = this.readers.get(id);
    if (read === undefined) throw new BadRecordError("unknown-schema", `the registry has no Avro schema with id ${id}`);
    if (read instanceof BadRecordError) throw read;
    try {
      return read(bytes);
    } catch (error) {
      throw error instanceof BadRecordError ? error : new BadRecordError("invalid-avro", messageOf(error));
    }
  }

  /** For those who only watch a topic: the records that can be read, each with its value. */
  async decodeReadable(records: IncomingRecord[]): Promise<{ record: IncomingRecord; value: Value }[]> {
    await this.prepare(records);
    const readable = [];
    for (const record of records) {
      try {
        readable.push({ record, value: this.decode(record.value) });
      } catch (error) {
        if (!(error instanceof BadRecordError)) throw error;
      }
    }
    return readable;
  }

  private readerFor(writer: Type): ((bytes: Buffer) => Value) | BadRecordError {
    try {
      const resolver = writer === this.type ? undefined : this.type.createResolver(writer, { ignoreNamespaces: true });
      const check = boundsCheck(writer);
      return (bytes) => {
        check(bytes, HEADER_BYTES);
        return this.type.decode(bytes, HEADER_BYTES, resolver).value as Value;
      };
    } catch (error) {
      return new BadRecordError("incompatible-schema", `its schema is no ${this.type.name}: ${messageOf(error)}`);
    }
  }
}
