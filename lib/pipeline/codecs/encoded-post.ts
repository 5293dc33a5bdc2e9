// Stages only carry most of a post, so it stays as the bytes that it came in. The layout is that of schemas/post.avsc:
//   id, text, [label], [createdAt], [author], source, [lang], [map of attributes]
// where [x] is a union of null and x
import type { Attributes, Post } from "../../post";
import { Cursor } from "./cursor";
import { Writer } from "./writer";

const scratch = new Writer();

/** A post whose bytes have been checked, and whose fields are decoded when asked for. Spreading it copies none of them. */
export class EncodedPost implements Post {
  readonly bytes: Buffer;
  // Where each field starts, and so where the one before it ends.
  readonly idAt: number;
  readonly textAt: number;
  readonly labelAt: number;
  readonly createdAtAt: number;
  readonly authorAt: number;
  readonly sourceAt: number;
  readonly langAt: number;
  readonly attributesAt: number;
  readonly end: number;

  /** Moves the cursor past the post. */
  constructor(cursor: Cursor) {
    this.bytes = cursor.bytes;
    this.idAt = cursor.skipString();
    this.textAt = cursor.skipString();
    this.labelAt = cursor.position;
    if (cursor.isPresent()) cursor.skipString();
    this.createdAtAt = cursor.position;
    if (cursor.isPresent()) cursor.safeLong();
    this.authorAt = cursor.position;
    if (cursor.isPresent()) cursor.skipString();
    this.sourceAt = cursor.skipString();
    this.langAt = cursor.position;
    if (cursor.isPresent()) cursor.skipString();
    this.attributesAt = cursor.position;
    skipAttributes(cursor);
    this.end = cursor.position;
  }

  static of(post: Post): EncodedPost {
    if (post instanceof EncodedPost) return post;
    writePost(scratch.begin(), post);
    return new EncodedPost(new Cursor(scratch.finish(), 0));
  }

  get id(): string {
    return this.at(this.idAt).string();
  }

  get text(): string {
    return this.at(this.textAt).string();
  }

  get label(): string | null {
    return this.optional(this.labelAt)?.repeatedString() ?? null;
  }

  get createdAt(): number | null {
    return this.optional(this.createdAtAt)?.long() ?? null;
  }

  get author(): string | null {
    return this.optional(this.authorAt)?.string() ?? null;
  }

  get source(): string {
    return this.at(this.sourceAt).repeatedString();
  }

  get lang(): string | null {
    return this.optional(this.langAt)?.repeatedString() ?? null;
  }

  get attributes(): Attributes | null {
    return readAttributes(this.at(this.attributesAt));
  }

  toJSON(): Post {
    const { id, text, label, createdAt, author, source, lang, attributes } = this;
    return { id, text, label, createdAt, author, source, lang, ...(attributes && { attributes }) };
  }

  private at(position: number): Cursor {
    return new Cursor(this.bytes, position);
  }

  private optional(position: number): Cursor | undefined {
    const cursor = this.at(position);
    return cursor.isPresent() ? cursor : undefined;
  }
}

export function writePost(writer: Writer, post: Post): void {
  if (post instanceof EncodedPost) return writer.copy(post.bytes, post.idAt, post.end);
  const { label = null, createdAt, author = null, lang = null, attributes = null } = post;
  writer.string(post.id);
  writer.string(post.text);
  if (writer.isPresent(label)) writer.string(label);
  if (writer.isPresent(createdAt)) writer.long(Math.trunc(createdAt));
  if (writer.isPresent(author)) writer.string(author);
  writer.string(post.source);
  if (writer.isPresent(lang)) writer.string(lang);
  if (writer.isPresent(attributes)) writeAttributes(writer, attributes);
}

function writeAttributes(writer: Writer, attributes: Attributes): void {
  const names = Object.keys(attributes);
  if (names.length > 0) writer.long(names.length);
  for (const name of names) {
    writer.string(name);
    writer.string(attributes[name]);
  }
  writer.long(0);
}

export function readAttributes(cursor: Cursor): Attributes | null {
  if (!cursor.isPresent()) return null;
  const attributes: Attributes = {};
  for (let count = cursor.blockLength(); count > 0; count = cursor.blockLength()) {
    for (; count > 0; count--) attributes[cursor.repeatedString()] = cursor.string();
  }
  return attributes;
}

export function skipAttributes(cursor: Cursor): void {
  if (!cursor.isPresent()) return;
  for (let count = cursor.blockLength(); count > 0; count = cursor.blockLength()) {
    for (let strings = 2 * count; strings > 0; strings--) cursor.skipString();
  }
}
