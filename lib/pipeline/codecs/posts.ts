import { isUtf8 } from "node:buffer";
import { InputError, messageOf } from "../../errors";
import { mapAttributes, withinAttributeLimits, type Post } from "../../post";
import type { AttributeSettings } from "../../settings/attributes";
import type { SourceSettings } from "../../settings/cluster";
import { messageFields, postsFromValue } from "../../sources/shapes";
import { parseJson } from "../../sources/shapes/json";
import type { IncomingRecord, SchemaRegistry } from "../../stream/transport";
import { AvroCodec } from "./avro";
import { BadRecordError } from "../../stream/rejection";
import { EncodedPost } from "./encoded-post";
import { frameOf } from "./framing";
import type { Decoder } from "./lane";

const STARTS_AS_JSON = /^(\xef\xbb\xbf)?\s*[[{]/;

export interface PostsOptions extends SourceSettings, AttributeSettings {
  /** The user's own topic, where that is what is read. */
  source?: string;
}

/** Reads what other producers write too: Avro or JSON, of any known shape or with the fields that `options` names. */
export async function openPostsDecoder(registry: SchemaRegistry, options: PostsOptions = {}): Promise<Decoder<Post>> {
  const avro = await AvroCodec.open(registry, "posts");
  const { source, textField, idField, dateField, idFallback = source === undefined ? "key" : "place" } = options;
  const { keepFields: keep } = options;
  if (keep !== undefined) avro.requireField("attributes");
  const hasChosenFields = (textField ?? idField ?? dateField ?? keep) !== undefined;
  const fields = messageFields({ text: textField, id: idField, date: dateField, keep });

  function fallbackId(record: IncomingRecord, partition: number): string {
    const place = `${source === undefined ? "" : `${source}-`}${partition}-${record.offset}`;
    return (idFallback === "key" ? keyAsId(record) : undefined) ?? place;
  }

  function postsInValue(value: unknown, id: string): Post[] {
    try {
      return postsFromValue(value, id, fields);
    } catch (error) {
      if (!(error instanceof InputError) || textField === undefined) throw error;
      // `posts` has other writers than the one whose fields were named.
      if (source === undefined) return postsFromValue(value, id);
      throw new InputError(`the record has no text in the field "${textField}" (UNDERTONE_TEXT_FIELD)`);
    }
  }

  function postsInJson(bytes: Buffer, id: string): Post[] {
    if (!isUtf8(bytes)) throw new BadRecordError("invalid-utf8", "the JSON record is not valid UTF-8");
    try {
      return postsInValue(parseJson(bytes.toString().replace(/^\uFEFF/, "")), id)
        .map(withinAttributeLimits)
        .map(wellFormed);
    } catch (error) {
      throw error instanceof InputError ? new BadRecordError("invalid-json", error.message) : error;
    }
  }

  function postsInOtherAvro({ value, headers }: IncomingRecord, id: string): Post[] {
    const plain = avro.decodePlain(value, headers);
    // A text that is null makes a post without one, which is dropped, and not a record of unknown shape.
    const withoutNulls = (): unknown => JSON.parse(JSON.stringify(plain, (_key, field: unknown) => field ?? ""));
    let failure: unknown;
    for (const candidate of [(): unknown => plain, withoutNulls]) {
      try {
        const posts = postsInValue(candidate(), id).map(withinAttributeLimits);
        return posts.map((post) => (post.source === "json" ? { ...post, source: "kafka" } : post));
      } catch (error) {
        failure = error;
      }
    }
    const why = textField === undefined ? "no field of its schema has a usual name for a text" : messageOf(failure);
    throw failure instanceof InputError ? new BadRecordError("incompatible-schema", why) : failure;
  }

  function ownPost({ value, headers }: IncomingRecord): Post {
    const cursor = avro.cursorOn(value, headers);
    const post = new EncodedPost(cursor);
    cursor.requireEnd();
    return post;
  }

  function postsIn(record: IncomingRecord, partition: number): Post[] {
    const { value, headers } = record;
    if (value === null) throw new BadRecordError("null-value", "the record has no value");
    const frame = frameOf(value, headers);
    if (frame === undefined || !avro.knows(frame)) {
      // JSON needs no schema to be read, so the JSON Schema that it may name does not matter.
      const body = value.subarray(frame?.start);
      if (STARTS_AS_JSON.test(body.toString("latin1", 0, 256))) return postsInJson(body, fallbackId(record, partition));
      if (frame === undefined) {
        throw new BadRecordError(
          "unknown-format",
          "the record is neither a JSON object nor Avro in Confluent's format",
        );
      }
    }
    try {
      if (avro.isOurs(frame) || !hasChosenFields) return [ownPost(record)];
    } catch (error) {
      if (!(error instanceof BadRecordError && error.reason === "incompatible-schema")) throw error;
    }
    return postsInOtherAvro(record, fallbackId(record, partition));
  }

  return {
    prepare: (records) => avro.prepare(records),
    idOf: (post) => post.id,
    unpack(record, partition) {
      const envelopes = postsIn(record, partition).map((item) => ({ item, enteredAt: record.timestamp, row: null }));
      return { envelopes, marker: null };
    },
  };
}

/** A record's key, or else its place: either is the same each time the record is delivered. */
export function idFor(record: IncomingRecord, partition: number): string {
  return keyAsId(record) ?? `${partition}-${record.offset}`;
}

function keyAsId({ key }: IncomingRecord): string | undefined {
  const isText = key !== null && key.length > 0 && key.length <= 256 && isUtf8(key) && !key.includes(0);
  return isText ? key.toString() : undefined;
}

/** JSON escapes can spell half of a surrogate pair, which avsc would write as invalid UTF-8. */
export function wellFormed(post: Post): Post {
  return {
    id: post.id.toWellFormed(),
    text: post.text.toWellFormed(),
    label: post.label?.toWellFormed() ?? null,
    createdAt: post.createdAt === null ? null : Math.trunc(post.createdAt),
    author: post.author?.toWellFormed() ?? null,
    source: post.source.toWellFormed(),
    lang: post.lang?.toWellFormed() ?? null,
    ...(post.attributes && { attributes: mapAttributes(post.attributes, (text) => text.toWellFormed()) }),
  };
}
