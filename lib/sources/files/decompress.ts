/* eslint-disable no-control-regex -- files mark their formats with control bytes */
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError, messageOf } from "../../errors";
import { peekBytes } from "./peek";
import { isZstd, unzstd } from "./zstd";

/** Hands over a stream, to be destroyed when the input is closed. */
export type Own = (stream: Readable) => AsyncIterable<Buffer>;

export interface Unpacked {
  start: Buffer;
  bytes: AsyncIterable<Buffer>;
  wasCompressed: boolean;
}

const MOST_LAYERS = 3;
const UNREAD_FORMATS: [RegExp, string][] = [
  [/^BZh\d1AY&SY/, "a bzip2 file. Pipe it in with bzcat"],
  [/^\xfd7zXZ/, "an xz file. Pipe it in with xzcat"],
  [/^(7z\xbc\xaf|Rar!.\x07)/s, "a 7z or RAR archive. Unpack it first"],
  [/^.{257}ustar[ \0]/s, "a tar archive. Unpack it first, or pipe one file in with tar -xO"],
  [/^\xd0\xcf\x11\xe0/, "an old Excel file, or one with a password. Save it as xlsx or CSV"],
  [/^PAR1\x15/, "a Parquet file. Export it as CSV or JSON Lines"],
  [/^SQLite format 3\0/, "an SQLite database. Export the table as CSV"],
  [/^%PDF-\d/, "a PDF. Give the data itself, as CSV, xlsx or JSON"],
];

/** Takes off any gzip and zstd layers. `checkSize` is told how many bytes they have expanded to so far. */
export async function decompress(
  source: AsyncIterable<Buffer>,
  own: Own,
  checkSize: (bytes: number) => void,
): Promise<Unpacked> {
  let { start, bytes } = await peekBytes(source, 512);
  let layers = 0;
  for (; isGzip(start) || isZstd(start); layers++) {
    if (layers === MOST_LAYERS)
      throw new InputError(`it is compressed more than the limit of ${MOST_LAYERS} times over.`);
    const expanded = isGzip(start)
      ? guarded("gzip", own(pipeline(bytes, createGunzip({ chunkSize: 65_536 }), () => undefined)), checkSize)
      : guarded("zstd", unzstd(start, bytes, own), checkSize);
    ({ start, bytes } = await peekBytes(expanded, 512));
  }
  const unread = UNREAD_FORMATS.find(([magic]) => magic.test(start.toString("latin1", 0, 512)));
  if (unread) throw new InputError(`it is ${unread[1]}.`);
  return { start, bytes, wasCompressed: layers > 0 };
}

function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

export async function* guarded(
  format: string,
  bytes: AsyncIterable<Buffer>,
  checkSize: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const chunk of bytes) {
      checkSize((size += chunk.length));
      yield chunk;
    }
  } catch (error) {
    throw damaged(format, error);
  }
}

/** A failure of the disk, or one that is already explained, stays as it is. */
export function damaged(format: string, error: unknown): unknown {
  if (error instanceof InputError || Object.hasOwn(Object(error), "syscall")) return error;
  return new InputError(`its ${format} data is damaged or cut short (${messageOf(error)}). Fetch or save it again.`);
}
