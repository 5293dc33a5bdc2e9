// The layouts are those of schemas/training-record.avsc, where [x] is a union of null and x:
//   record: [post], [row], [marker]
//   row:    run, index
import type { types } from "avsc";
import type { Marker, Row } from "../../../schemas/records";
import { messageOf } from "../../errors";
import type { Post } from "../../post";
import type { SchemaRegistry } from "../../stream/transport";
import { AvroCodec, typeOfSchema } from "./avro";
import { boundsSkipper } from "./avro-bounds";
import { BadRecordError } from "../../stream/rejection";
import { malformed, type Cursor } from "./cursor";
import { EncodedPost, writePost } from "./encoded-post";
import type { Decoder } from "./lane";
import type { Writer } from "./writer";

/** Markers are rare, so avsc reads and writes them. */
const MARKER = (typeOfSchema("training-record") as types.RecordType).field("marker").type;
const skipMarker = boundsSkipper(MARKER);

export async function openTrainingDecoder(registry: SchemaRegistry): Promise<Decoder<Post>> {
  const avro = await AvroCodec.open(registry, "training");
  return {
    prepare: (records) => avro.prepare(records),
    idOf: (post) => post.id,
    unpack({ value, headers, timestamp }) {
      const cursor = avro.cursorOn(value, headers);
      const post = cursor.isPresent() ? new EncodedPost(cursor) : null;
      const row = readRow(cursor);
      const marker = readMarker(cursor);
      cursor.requireEnd();
      if (post === null && marker !== null) return { envelopes: [], marker };
      if (post === null || row === null) throw new BadRecordError("no-row", "it needs a post and its row, or a marker");
      return { envelopes: [{ item: post, enteredAt: timestamp, row }], marker };
    },
  };
}

export function writeTrainingPost(writer: Writer, post: Post, row: Row): void {
  writer.isPresent(post);
  writePost(writer, post);
  writeRow(writer, row);
  writer.isPresent(null);
}

export function readRow(cursor: Cursor): Row | null {
  if (!cursor.isPresent()) return null;
  cursor.position = cursor.skipString();
  return { run: cursor.repeatedString(), index: cursor.long() | 0 };
}

export function writeRow(writer: Writer, row: Row | null): void {
  if (!writer.isPresent(row)) return;
  writer.string(row.run);
  writer.long(row.index);
}

export function readMarker(cursor: Cursor): Marker | null {
  const start = cursor.position;
  if (!cursor.isPresent()) return null;
  cursor.position = start;
  skipMarker(cursor);
  try {
    return MARKER.decode(cursor.bytes, start).value as Marker;
  } catch (error) {
    throw malformed(messageOf(error));
  }
}

export function writeMarker(writer: Writer, marker: Marker | null): void {
  writer.value(MARKER, marker);
}
