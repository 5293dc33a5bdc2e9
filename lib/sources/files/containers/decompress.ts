/* eslint-disable no-control-regex -- files mark their formats with control bytes */
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError, messageOf } from "../../../errors";
import type { Layer, Own } from "./layer";
import { checkExpansion, isTooExpanded } from "../limits";
import { peekBytes } from "../peek";
import { isZstd, unzstd } from "./zstd";

export interface Unpacked {
  start: Buffer;
  bytes: AsyncIterable<Buffer>;
  wasCompressed: boolean;
}

const MAX_LAYERS = 3;
const UNREAD_FORMATS: [RegExp, string][] = [
  [/^BZh\d1AY&SY/, "a bzip2 file. Pipe it in with bzcat"],
  [/^\xfd7zXZ/, "an xz file. Pipe it in with xzcat"],
  [/^(7z\xbc\xaf|Rar!.\x07)/s, "a 7z or RAR archive. Unpack it first"],
  // The oldest tar files have no magic word, only a name and then their mode, owner, size and time in octal.
  [
    /^[^\0].{98}\0[0-7 ]{6}[0-7 \0]{18}[0-7 ]{11}[0-7 \0]{21}|^.{257}ustar[ \0]/s,
    "a tar archive. Unpack it first, or pipe one file in with tar -xO",
  ],
  [/^\xd0\xcf\x11\xe0/, "an old Excel file, or one with a password. Save it as xlsx or CSV"],
  [/^(ARROW1\0|Obj\x01|\x80[\x04\x05]\x95)/, "an Arrow, Avro or pickle file. Export it as Parquet, CSV or JSON Lines"],
  [/^SQLite format 3\0/, "an SQLite database. Export the table as CSV"],
  [/^%PDF-\d/, "a PDF. Give the data itself, as CSV, xlsx or JSON"],
];

/** Takes off any gzip and zstd layers. `expansion` is how much an archive around them has already expanded. */
export async function decompress(source: AsyncIterable<Buffer>, own: Own, expansion: number): Promise<Unpacked> {
  let { start, bytes } = await peekBytes(source, 512);
  const expansions = [expansion];
  while (isGzip(start) || isZstd(start)) {
    if (expansions.length > MAX_LAYERS) {
      throw new InputError(`it is compressed more than the limit of ${MAX_LAYERS} times over.`);
    }
    const layer = isGzip(start) ? gunzip(bytes, own) : unzstd(start, bytes, own);
    ({ start, bytes } = await peekBytes(withinLimit(layer, expansions), 512));
  }
  const unread = UNREAD_FORMATS.find(([magic]) => magic.test(start.toString("latin1", 0, 512)));
  if (unread) throw new InputError(`it is ${unread[1]}.`);
  return { start, bytes, wasCompressed: expansions.length > 1 };
}

function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

function gunzip(packed: AsyncIterable<Buffer>, own: Own): Layer {
  const stream = pipeline(packed, createGunzip({ chunkSize: 65_536 }), () => undefined);
  return { format: "gzip", bytes: own(stream), packedBytes: () => stream.bytesWritten };
}

/**
 * Keeps this layer's expansion in `expansions`, beside those of the layers around it. While together they are past
 * the limit, bytes are held back, so that a bomb is refused at the speed of unpacking and not of parsing.
 */
async function* withinLimit({ format, bytes, packedBytes }: Layer, expansions: number[]): AsyncGenerator<Buffer> {
  const depth = expansions.push(1);
  const held: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of bytes) {
      held.push(chunk);
      size += chunk.length;
      expansions[depth - 1] = size / packedBytes();
      const expansion = expansions.slice(0, depth).reduce((product, each) => product * each);
      checkExpansion(size, expansion);
      if (!isTooExpanded(expansion)) yield* held.splice(0);
    }
  } catch (error) {
    throw damaged(format, error);
  }
  yield* held;
}

/** A failure of the disk, or one that is already explained, stays as it is. */
export function damaged(format: string, error: unknown): unknown {
  if (error instanceof InputError || Object.hasOwn(Object(error) as object, "syscall")) return error;
  return new InputError(`its ${format} data is damaged or cut short (${messageOf(error)}). Fetch or save it again.`);
}
