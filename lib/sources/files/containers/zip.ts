import type { FileHandle } from "node:fs/promises";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import * as zlib from "node:zlib";
import { fromRandomAccessReader, getFileNameLowLevel, RandomAccessReader, type Entry, type ZipFile } from "yauzl";
import { InputError } from "../../../errors";
import { counted } from "../../../format/numbers";
import { quoted } from "../../../format/printable";
import { damaged } from "./decompress";
import type { Own } from "./layer";
import { MAX_MEMBERS } from "../limits";

export interface Member {
  name: string;
  /** In bytes, unpacked. */
  size: number;
  packedSize: number;
  read(): AsyncIterable<Buffer>;
}

/** The files in a zip archive. Nothing is extracted, so their names are never used as paths. */
export async function listZip(file: FileHandle, own: Own): Promise<Member[]> {
  const { size } = await file.stat();
  const entries: Entry[] = [];
  const zip = await new Promise<ZipFile>((resolve, reject) => {
    fromRandomAccessReader(
      new HandleReader(file),
      size,
      { autoClose: false, decodeStrings: false },
      (error, opened) => {
        if (error) return reject(error);
        if (opened.entryCount > MAX_MEMBERS)
          reject(new InputError(`it holds more than the limit of ${counted(MAX_MEMBERS, "file")}.`));
        opened
          .on("entry", (entry: Entry) => entries.push(entry))
          .on("end", () => resolve(opened))
          .on("error", reject);
      },
    );
  }).catch((error) => {
    throw damaged("zip", error);
  });
  return entries.map((entry) => memberOf(zip, entry, own)).filter(({ name }) => !name.endsWith("/"));
}

function memberOf(zip: ZipFile, entry: Entry, own: Own): Member {
  const name = getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
  async function* read(): AsyncGenerator<Buffer> {
    if (entry.isEncrypted() || ![0, 8].includes(entry.compressionMethod)) {
      throw new InputError(`${quoted(name)} has a password, or is packed by an unusual method. Unpack it first.`);
    }
    try {
      yield* verified(own(await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry)), entry.crc32);
    } catch (error) {
      throw damaged("zip", error);
    }
  }
  // yauzl holds a member to its declared size, so that is the only size to check against the limit.
  return { name, size: entry.uncompressedSize, packedSize: entry.compressedSize, read };
}

async function* verified(bytes: AsyncIterable<Buffer>, expected: number): AsyncGenerator<Buffer> {
  // Node.js has had crc32 since 20.15.
  const crc32 = zlib.crc32 as typeof zlib.crc32 | undefined;
  let checksum = 0;
  for await (const chunk of bytes) {
    checksum = crc32?.(chunk, checksum) ?? 0;
    yield chunk;
  }
  if (crc32 && checksum !== expected) throw new Error("wrong checksum");
}

/** Reads through a handle that stays ours to close. */
class HandleReader extends RandomAccessReader {
  constructor(private readonly file: FileHandle) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.chunks(start, end), { objectMode: false });
  }

  private async *chunks(start: number, end: number): AsyncGenerator<Buffer> {
    for (let at = start; at < end; at += 65_536) {
      const { buffer, bytesRead } = await this.file.read(Buffer.allocUnsafe(Math.min(65_536, end - at)), {
        position: at,
      });
      yield buffer.subarray(0, bytesRead);
    }
  }
}
