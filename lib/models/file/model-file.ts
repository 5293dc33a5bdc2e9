import { createHash } from "node:crypto";
import {
  damaged,
  SECTION_TYPES,
  sectionType,
  type Section,
  type Sections,
  type SectionType,
} from "../../arrays/sections";
import { InputError } from "../../errors";

// The layout is described in docs/model-file.md.
/**
 * Format 2 adds a transformer, and format 3 is not tied to the word tokenizer. A model is written in the lowest format
 * that holds it, so that its bytes and its id stay the same.
 */
const FORMAT_VERSION = { words: 1, transformer: 2, untied: 3 };
const MAGIC = Buffer.from("UNDRTONE", "latin1");
const VERSION_AT = 8;
const HEADER_SIZE_AT = 12;
const HEADER_AT = 16;
const LARGEST_HEADER = 1 << 22;
const CHECKSUM_SIZE = 32;
const ALIGNMENT = 8;

export interface ModelFile {
  /** Parsed, but not yet checked. */
  header: Record<string, unknown>;
  sections: Sections;
  /** The SHA-256 of the whole file, in hex. */
  sha256: string;
}

export function encodeModelFile(header: object, sections: Sections): Uint8Array {
  const names = Object.keys(sections).sort();
  const table = names.map((name) => ({ name, type: sectionType(sections[name]), length: sections[name].length }));
  const json = Buffer.from(JSON.stringify({ ...header, sections: table }));
  let offset = aligned(HEADER_AT + json.length);
  const size = names.reduce((sum, name) => sum + aligned(sections[name].byteLength), offset + CHECKSUM_SIZE);

  const file = Buffer.alloc(size);
  MAGIC.copy(file);
  file.writeUInt32LE(formatOf(header), VERSION_AT);
  file.writeUInt32LE(json.length, HEADER_SIZE_AT);
  json.copy(file, HEADER_AT);
  for (const { buffer, byteOffset, byteLength } of names.map((name) => sections[name])) {
    file.set(new Uint8Array(buffer, byteOffset, byteLength), offset);
    offset += aligned(byteLength);
  }
  file.set(hashOf(file.subarray(0, offset)).digest(), offset);
  return file;
}

function formatOf(header: object): number {
  if (!("tokenizer" in header)) return FORMAT_VERSION.untied;
  return "transformer" in header ? FORMAT_VERSION.transformer : FORMAT_VERSION.words;
}

/** The sections are views of `bytes`, which is copied only if it does not start on a multiple of eight. */
export function decodeModelFile(bytes: Uint8Array): ModelFile {
  const source = bytes.byteOffset % ALIGNMENT === 0 ? bytes : new Uint8Array(bytes);
  const file = Buffer.from(source.buffer, source.byteOffset, source.length);
  checkPreamble(file);
  const body = file.subarray(0, -CHECKSUM_SIZE);
  const checksum = file.subarray(-CHECKSUM_SIZE);
  const hash = hashOf(body);
  if (!hash.copy().digest().equals(checksum)) throw damaged("its checksum is wrong, so it was cut short or changed");

  const headerEnd = HEADER_AT + body.readUInt32LE(HEADER_SIZE_AT);
  if (headerEnd > Math.min(body.length, LARGEST_HEADER)) throw damaged("its header is too long");
  const { sections: table, ...header } = parseHeader(body.toString("utf8", HEADER_AT, headerEnd));
  return {
    header,
    sections: viewSections(table, body, aligned(headerEnd)),
    sha256: hash.update(checksum).digest("hex"),
  };
}

function checkPreamble(file: Buffer): void {
  if (!file.subarray(0, MAGIC.length).equals(MAGIC)) {
    throw new InputError("This is not an Undertone model file. Make one with `undertone train`.");
  }
  if (file.length < HEADER_AT + CHECKSUM_SIZE) throw damaged("it was cut short");
  const version = file.readUInt32LE(VERSION_AT);
  if (!Object.values(FORMAT_VERSION).includes(version)) {
    throw new InputError(
      `The model file has format version ${version}, but this Undertone reads versions 1 to 3. ` +
        "Upgrade Undertone, or train the model again.",
    );
  }
}

function parseHeader(json: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(json) as object) };
  } catch {
    throw damaged("its header is not JSON");
  }
}

function viewSections(table: unknown, body: Buffer, start: number): Sections {
  if (!Array.isArray(table) || !table.every(isTableEntry)) throw damaged("its table of sections is unreadable");
  let offset = start;
  const views = table.map(({ name, type, length }): [string, Section] => {
    const View = SECTION_TYPES[type];
    const byteOffset = body.byteOffset + offset;
    offset += aligned(length * View.BYTES_PER_ELEMENT);
    if (offset > body.length) throw damaged("a section runs past its end");
    return [name, new View(body.buffer as ArrayBuffer, byteOffset, length)];
  });
  if (offset !== body.length) throw damaged("its sections do not fill it");
  return Object.fromEntries(views);
}

function isTableEntry(entry: unknown): entry is { name: string; type: SectionType; length: number } {
  const { name, type, length } = (entry ?? {}) as Record<string, unknown>;
  const isType = typeof type === "string" && Object.hasOwn(SECTION_TYPES, type);
  return typeof name === "string" && isType && Number.isSafeInteger(length) && (length as number) >= 0;
}

function hashOf(bytes: Uint8Array): ReturnType<typeof createHash> {
  const hash = createHash("sha256");
  // One update takes less than 2 GB.
  const step = 2 ** 30;
  for (let at = 0; at < bytes.length; at += step) hash.update(bytes.subarray(at, at + step));
  return hash;
}

function aligned(size: number): number {
  return Math.ceil(size / ALIGNMENT) * ALIGNMENT;
}
