import { isUtf8 } from "node:buffer";
import { InputError } from "../../errors";
import type { Post } from "../../post";
import { postsFromJson } from "../../sources/shapes";
import type { IncomingRecord, SchemaRegistry } from "../transport";
import { AvroCodec, isAvro } from "./avro";
import { BadRecordError } from "./bad-record";
import type { Inlet } from "./lane";

const STARTS_AS_JSON = /^(\xef\xbb\xbf)?\s*[[{]/;

/** Reads `posts`, which other producers write too: Avro of any compatible schema, or JSON of any known shape. */
export async function openPostsInlet(registry: SchemaRegistry): Promise<Inlet<Post>> {
  const avro = await AvroCodec.open(registry, "posts");
  return {
    prepare: (records) => avro.prepare(records),
    idOf: (post) => post.id,
    unpack(record, partition) {
      const { value, timestamp } = record;
      const posts = value === null || isAvro(value) ? [avro.decode(value)] : jsonPosts(value, idFor(record, partition));
      return { parcels: posts.map((item) => ({ item, enteredAt: timestamp, row: null })), marker: null };
    },
  };
}

export async function openTrainingInlet(registry: SchemaRegistry): Promise<Inlet<Post>> {
  const avro = await AvroCodec.open(registry, "training");
  return {
    prepare: (records) => avro.prepare(records),
    idOf: (post) => post.id,
    unpack({ value, timestamp }) {
      const { post, row, marker } = avro.decode(value);
      if (post === null && marker !== null) return { parcels: [], marker };
      if (post === null || row === null) throw new BadRecordError("no-row", "it needs a post and its row, or a marker");
      return { parcels: [{ item: post, enteredAt: timestamp, row }], marker };
    },
  };
}

/** A record's key, or else its place: either is the same each time the record is delivered. */
export function idFor({ key, offset }: IncomingRecord, partition: number): string {
  const isText = key !== null && key.length > 0 && key.length <= 256 && isUtf8(key) && !key.includes(0);
  return isText ? key.toString() : `${partition}-${offset}`;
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
  };
}

function jsonPosts(value: Buffer, fallbackId: string): Post[] {
  if (!STARTS_AS_JSON.test(value.toString("latin1", 0, 256))) {
    throw new BadRecordError("unknown-format", "the record is neither a JSON object nor Avro in Confluent's format");
  }
  if (!isUtf8(value)) throw new BadRecordError("invalid-utf8", "the JSON record is not valid UTF-8");
  try {
    return postsFromJson(value.toString(), fallbackId).map(wellFormed);
  } catch (error) {
    throw error instanceof InputError ? new BadRecordError("invalid-json", error.message) : error;
  }
}
