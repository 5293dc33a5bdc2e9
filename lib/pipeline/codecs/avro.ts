import { Type, type Schema } from "avsc";
import type { RecordBySchema } from "../../../schemas/records";
import { messageOf } from "../../errors";
import { TOPICS, type Topic } from "../topology";
import type { IncomingRecord, RecordHeader, SchemaRegistry } from "../../stream/transport";
import { fieldsAddedSince, nullsToAppend } from "./added-fields";
import { boundsCheck } from "./avro-bounds";
import { hasOtherTimeUnits, plainReader } from "./avro-plain";
import { BadRecordError } from "../../stream/rejection";
import { Cursor } from "./cursor";
import { frameOf, MAGIC_BYTE, PREFIX_BYTES, type Frame } from "./framing";
import { readSchema, type SchemaName } from "./schema-files";
import { Writer } from "./writer";

export type RecordOf<T extends Topic> = RecordBySchema[(typeof TOPICS)[T]["schema"]];

type Read<Value> = (bytes: Buffer, start: number) => Value;

/** The ways to read what one schema wrote. `check` comes before either of the others. */
interface Readers<Value> {
  check: Read<void>;
  /** As the topic's own schema. */
  resolved: Read<Value>;
  /** As it was written. */
  plain: Read<unknown>;
  /** For an earlier release's schema that only lacks the last fields: the bytes that stand for those. */
  padding?: Buffer;
}

export function typeOfSchema(name: SchemaName): Type {
  return Type.forSchema(JSON.parse(readSchema(name)) as Schema, { omitRecordMethods: true });
}

/** Writes a topic's values with this release's schema, and reads those of any compatible one. */
export class AvroCodec<Value> {
  private readonly readers = new Map<Frame["schemaId"], Readers<Value>>();
  private readonly writer = new Writer();
  private readonly prefix = Buffer.alloc(PREFIX_BYTES, MAGIC_BYTE);

  private constructor(
    private readonly registry: SchemaRegistry,
    private readonly type: Type,
    readonly id: number,
    /** The schema that `id` names. An earlier release's leaves out the fields that were added since. */
    private readonly registered: Type,
  ) {
    this.readers.set(id, readersFor(registered, type));
    this.prefix.writeInt32BE(id, 1);
  }

  static async open<T extends Topic>(registry: SchemaRegistry, topic: T): Promise<AvroCodec<RecordOf<T>>> {
    const [type, id] = [typeOfSchema(TOPICS[topic].schema), await registry.idOf(topic)];
    const registered = await registry.typeOf(id);
    return new AvroCodec(registry, type, id, registered === undefined || registered.equals(type) ? type : registered);
  }

  /** Throws if `encode` would leave this field out, as it does after an upgrade until `setup` has run. */
  requireField(field: string): void {
    if (!fieldsAddedSince(this.registered, this.type)?.includes(field)) return;
    throw new Error(`the registry's schemas have no ${field} yet: run \`undertone setup\`, and restart the services.`);
  }

  encode(value: Value): Buffer {
    this.begin().value(this.registered, value);
    return this.writer.finish();
  }

  /** For writing a value field by field, as this release's schema lays it out. `finish` then gives it. */
  begin(): Writer {
    this.writer.begin().copy(this.prefix);
    return this.writer;
  }

  finish(): Buffer {
    const bytes = this.writer.finish();
    return this.registered === this.type ? bytes : this.encode(this.type.decode(bytes, PREFIX_BYTES).value as Value);
  }

  /** For reading a value field by field. One that another schema wrote is first laid out as this release's would be. */
  cursorOn(bytes: Buffer | null, headers?: RecordHeader[]): Cursor {
    const frame = bytes === null ? undefined : frameOf(bytes, headers);
    if (bytes !== null && frame !== undefined) {
      if (frame.schemaId === this.id && this.registered === this.type) return new Cursor(bytes, frame.start);
      const padding = this.readers.get(frame.schemaId)?.padding;
      if (padding !== undefined) {
        this.writer.begin().copy(bytes, frame.start);
        this.writer.copy(padding);
        return new Cursor(this.writer.finish(), 0);
      }
    }
    this.writer.begin().value(this.type, this.decode(bytes, headers));
    return new Cursor(this.writer.finish(), 0);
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

  /** Whether this release or an earlier one wrote with that schema. */
  isOurs({ schemaId }: Frame): boolean {
    return schemaId === this.id || this.readers.get(schemaId)?.padding !== undefined;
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
  const resolved = bySchema<Value>(writer, own) ?? byValue<Value>(writer, own, plain);
  const padding = hasOtherTimeUnits(writer) ? undefined : nullsToAppend(writer, own);
  return { check: boundsCheck(writer), plain, resolved, padding };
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
