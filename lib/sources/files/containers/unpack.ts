import { createReadStream } from "node:fs";
import { open, type FileHandle } from "node:fs/promises";
import type { Readable } from "node:stream";
import { InputError } from "../../../errors";
import { decompress, type Unpacked } from "./decompress";
import type { Input } from "../input";
import type { Own } from "./layer";
import { checkExpansion } from "../limits";
import { chooseMembers, describeOthers } from "./members";
import type { ReadOptions } from "../options";
import type { Part } from "../contents";
import { ScratchFile } from "../scratch-file";
import { readText } from "../text/text-file";
import type { Member } from "./zip";

/** "PAR1", and the first byte of a page's header. */
const PARQUET_START = "5041523115";
/** A workbook in a zip is two. */
const MAX_NESTED_ARCHIVES = 2;

/** Bytes that may be compressed, or an archive: an input, or a member of one. */
interface Packet {
  name: string;
  note?: string;
  /** Set for a file on disk. */
  path?: string;
  size?: number;
  archivesAround: number;
  /** How much the archives around it have already expanded it. */
  expansion: number;
  read(): AsyncIterable<Buffer>;
}

/** The parts of an input that hold posts. Whatever they opened is closed when the iteration ends. */
export async function* openParts({ path, name, size }: Input, options: ReadOptions): AsyncGenerator<Part, void> {
  const streams: Readable[] = [];
  function own(stream: Readable): Readable {
    streams.push(stream.on("error", () => undefined));
    return stream;
  }
  const read = (): Readable => own(path === "-" ? process.stdin : createReadStream(path));
  try {
    yield* partsOf(
      { name, path: size === undefined ? undefined : path, size, archivesAround: 0, expansion: 1, read },
      own,
      options,
    );
  } finally {
    for (const stream of streams) stream.destroy();
  }
}

async function* partsOf(packet: Packet, own: Own, options: ReadOptions): AsyncGenerator<Part, void> {
  const first = await unpack(packet, own);
  if (/^504b0(304|506)/.test(first.start.toString("hex", 0, 4)))
    return yield* archiveParts(packet, first, own, options);
  if (first.start.toString("hex", 0, 5) === PARQUET_START) return yield* parquetParts(packet, first, options);
  const rereadable = packet.size !== undefined;
  let opened = false;
  yield {
    name: packet.name,
    note: packet.note,
    rereadable,
    async open() {
      const { bytes, progress } = opened ? await unpack(packet, own) : first;
      opened = true;
      return { contents: await readText(bytes, !rereadable, options), progress };
    },
  };
}

async function unpack(packet: Packet, own: Own): Promise<Unpacked & { progress(): number }> {
  let used = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of packet.read()) {
      used += chunk.length;
      yield chunk;
    }
  }
  const unpacked = await decompress(counted(), own, packet.expansion);
  return { ...unpacked, progress: () => used / (packet.size || Infinity) };
}

async function* parquetParts(packet: Packet, unpacked: Unpacked, options: ReadOptions): AsyncGenerator<Part, void> {
  const file = await asFile(packet, unpacked);
  try {
    const { openParquet } = await import("../parquet/parquet");
    yield { name: packet.name, note: packet.note, rereadable: true, open: () => openParquet(file, options) };
  } finally {
    await file.close();
  }
}

async function* archiveParts(
  packet: Packet,
  unpacked: Unpacked,
  own: Own,
  options: ReadOptions,
): AsyncGenerator<Part, void> {
  if (packet.archivesAround === MAX_NESTED_ARCHIVES) {
    throw new InputError(`it has archives nested deeper than the limit of ${MAX_NESTED_ARCHIVES}. Unpack it first.`);
  }
  const file = await asFile(packet, unpacked);
  try {
    const members = await (await import("./zip")).listZip(file, own);
    if (members.some(({ name }) => name === "xl/workbook.xml")) {
      const sheetOptions = packet.archivesAround > 0 ? { ...options, member: undefined } : options;
      yield* (await import("../xlsx/workbook")).workbookParts(packet.name, members, sheetOptions);
    } else if (members.some(({ name }) => ["content.xml", "xl/workbook.bin", "word/document.xml"].includes(name))) {
      throw new InputError("it is an office document of a kind that is not read. Save it as xlsx or CSV.");
    } else yield* memberParts(packet, members, own, options);
  } finally {
    await file.close();
  }
}

async function* memberParts(
  archive: Packet,
  members: Member[],
  own: Own,
  options: ReadOptions,
): AsyncGenerator<Part, void> {
  const chosen = chooseMembers(members, archive.archivesAround > 0 ? { ...options, member: undefined } : options);
  const total = chosen.reduce((sum, { size }) => sum + size, 0);
  const packed = Math.min(
    archive.size ?? Infinity,
    chosen.reduce((sum, { packedSize }) => sum + packedSize, 0),
  );
  const expansion = archive.expansion * Math.max(1, total / (packed || 1));
  checkExpansion(total, expansion);
  const others = describeOthers(members.filter((member) => !chosen.includes(member)));
  let before = 0;
  for (const member of chosen) {
    const { size, read } = member;
    const packet: Packet = {
      ...{ name: `${archive.name} (${member.name})`, note: member === chosen[0] ? others : undefined, size, read },
      archivesAround: archive.archivesAround + 1,
      expansion,
    };
    for await (const part of partsOf(packet, own, options))
      yield withProgress(part, before / (total || 1), size / (total || 1));
    before += size;
  }
}

function withProgress(part: Part, start: number, share: number): Part {
  return {
    ...part,
    async open() {
      const { contents, progress } = await part.open();
      return { contents, progress: () => start + progress() * share };
    },
  };
}

/** Zip and Parquet have their directories at the end, so one that is not a file on disk has to become one. */
async function asFile({ path }: Packet, { bytes, wasCompressed }: Unpacked): Promise<FileHandle> {
  if (path !== undefined && !wasCompressed) return open(path);
  const file = await ScratchFile.create();
  try {
    for await (const chunk of bytes) await file.append(chunk);
    return file.handle;
  } catch (error) {
    await file.close();
    throw error;
  }
}
