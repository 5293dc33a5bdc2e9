import { Type, type Schema } from "avsc";
import type { RecordBySchema } from "../../../schemas/records";
import { messageOf } from "../../errors";
import { TOPICS, type Topic } from "../topology";
import type { IncomingRecord, RecordHeader, SchemaRegistry } from "../transport";
import { boundsCheck } from "./avro-bounds";
import { hasOtherTimeUnits, plainReader } from "./avro-plain";
import { BadRecordError } from "./bad-record";
import { frameOf, MAGIC_BYTE, PREFIX_BYTES, type Frame } from "./framing";
import { readSchema, type SchemaName } from "./schema-files";

const SLAB_BYTES = 64 * 1024;

export type RecordOf<T extends Topic> = RecordBySchema[(typeof TOPICS)[T]["schema"]];

type Read<Value> = (bytes: Buffer, start: number) => Value;

/** The ways to read what one schema wrote. `check` comes before either of the others. */
interface Readers<Value> {
  check: Read<void>;
  /** As the topic's own schema. */
  resolved: Read<Value>;
  /** As it was written. */
  plain: Read<unknown>;
}

export function typeOfSchema(name: SchemaName): Type {
  return Type.forSchema(JSON.parse(readSchema(name)) as Schema, { omitRecordMethods: true });
}

/** Writes a topic's values with this release's schema, and reads those of any compatible one. */
export class AvroCodec<Value> {
  private readonly readers = new Map<Frame["schemaId"], Readers<Value>>();
  private slab = Buffer.alloc(0);
  private used = 0;

  private constructor(
    private readonly registry: SchemaRegistry,
    private readonly type: Type,
    readonly id: number,
    /** The schema that `id` names. An earlier release's leaves out the fields that were added since. */
    private readonly writer: Type,
  ) {
    this.readers.set(id, readersFor(writer, type));
  }

  static async open<T extends Topic>(registry: SchemaRegistry, topic: T): Promise<AvroCodec<RecordOf<T>>> {
    const [type, id] = [typeOfSchema(TOPICS[topic].schema), await registry.idOf(topic)];
    const registered = await registry.typeOf(id);
    return new AvroCodec(registry, type, id, registered === undefined || registered.equals(type) ? type : registered);
  }

  /** Values are written side by side into a slab, which spares an allocation and a copy for each. */
  encode(value: Value): Buffer {
    let end = this.writer.encode(value, this.slab, this.used + PREFIX_BYTES);
    if (end < 0) {
      const length = this.slab.length - end - this.used;
      this.slab = Buffer.allocUnsafe(Math.max(SLAB_BYTES, length * 4));
      this.used = 0;
      end = this.writer.encode(value, this.slab, PREFIX_BYTES);
    }
    const bytes = this.slab.subarray(this.used, end);
    bytes[0] = MAGIC_BYTE;
    bytes.writeInt32BE(this.id, 1);
    this.used = end;
    return bytes;
  }

  /** Fetches the schemas that these records name, so that `decode` need not wait. Unknown ids are asked for each time. */
  async prepare(records: IncomingRecord[]): Promise<void> {
    const missing = new Set<Frame["schemaId"]>();
    for (const { value, headers } of records) {
      const frame = value === null ? undefined : frameOf(value, headers);
      if (frame !== undefined && !this.knows(frame)) missing.add(frame.schemaId);
    }
    for (const id of missing) {
      const writer = typeof id === "string" || id > 0 ? await this.registry.typeOf(id) : undefined;
      if (writer !== undefined) this.readers.set(id, readersFor(writer, this.type));
    }
  }

  /** Whether `prepare` found an Avro schema for it. */
  knows({ schemaId }: Frame): boolean {
    return this.readers.has(schemaId);
  }

  decode(bytes: Buffer | null, headers?: RecordHeader[]): Value {
    return this.read("resolved", bytes, headers) as Value;
  }

  /** The value in its writer's own shape, whatever that is. */
  decodePlain(bytes: Buffer | null, headers?: RecordHeader[]): unknown {
    return this.read("plain", bytes, headers);
  }

  /** For those who only watch a topic: the records that can be read, each with its value. */
  async decodeReadable(records: IncomingRecord[]): Promise<{ record: IncomingRecord; value: Value }[]> {
    await this.prepare(records);
    const readable = [];
    for (const record of records) {
      try {
        readable.push({ record, value: this.decode(record.value, record.headers) });
      } catch (error) {
        if (!(error instanceof BadRecordError)) throw error;
      }
    }
    return readable;
  }

  private read(way: "resolved" | "plain", bytes: Buffer | null, headers?: RecordHeader[]): unknown {
    if (bytes === null) throw new BadRecordError("null-value", "the record has no value");
    const frame = frameOf(bytes, headers);
    if (frame === undefined) throw new BadRecordError("unknown-format", "the record is not in Confluent's Avro format");
    const readers = this.readers.get(frame.schemaId);
    if (readers === undefined) {
      throw new BadRecordError("unknown-schema", `the registry has no Avro schema with id ${frame.schemaId}`);
    }
    try {
      readers.check(bytes, frame.start);
      return readers[way](bytes, frame.start);
    } catch (error) {
      throw error instanceof BadRecordError ? error : new BadRecordError("invalid-avro", messageOf(error));
    }
  }
}

function readersFor<Value>(writer: Type, own: Type): Readers<Value> {
  const plain = plainReader(writer);
  return { check: boundsCheck(writer), plain, resolved: bySchema(writer, own) ?? byValue(writer, own, plain) };
}

/** Avro's own resolution, where it applies. It would take microseconds for milliseconds. */
function bySchema<Value>(writer: Type, own: Type): Read<Value> | undefined {
  if (hasOtherTimeUnits(writer)) return undefined;
  try {
    const resolver = writer === own ? undefined : own.createResolver(writer, { ignoreNamespaces: true });
    return (bytes, start) => own.decode(bytes, start, resolver).value as Value;
  } catch {
    return undefined;
  }
}

/** Takes each value that fits, though its schema allows others that would not, such as a null for a text. */
function byValue<Value>(writer: Type, own: Type, plain: Read<unknown>): Read<Value> {
  const refusal = (why: string): BadRecordError =>
    new BadRecordError("incompatible-schema", `its schema is no ${own.name}: ${why}`);
  const shortName = (type: Type): string | undefined => type.name?.split(".").pop();
  const misnamed =
    shortName(writer) === shortName(own) ? undefined : refusal(`it is ${writer.name ?? writer.typeName}`);
  return (bytes, start) => {
    if (misnamed !== undefined) throw misnamed;
    const value = plain(bytes, start);
    try {
      return own.clone(value, {}) as Value;
    } catch (error) {
      throw refusal(messageOf(error));
    }
  };
}
