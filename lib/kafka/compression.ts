import { promisify } from "node:util";
import { unzip } from "node:zlib";
import { messageOf } from "../errors";
import { decodeLz4, lz4Size } from "./lz4";

/** The most that one record batch may expand to. Producers' batches are about 1 MB unless told otherwise. */
const LARGEST_BATCH_BYTES = 128 * 1024 * 1024;

type Decoder = (input: Buffer, limit: number) => Promise<Buffer>;
export type Compression = "gzip" | "snappy" | "lz4" | "zstd";

const DECODERS: Record<Compression, Decoder> = { gzip: fromGzip, snappy: fromSnappy, lz4: fromLz4, zstd: fromZstd };

/** How the Java client frames snappy: these bytes and two version numbers, then blocks that each follow their length. */
const XERIAL_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;
const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_HAS_CHECKSUM = 0x04;
const ZSTD_BLOCK_KIB = 128;

export async function decompressBatch(name: Compression, input: Buffer, limit = LARGEST_BATCH_BYTES): Promise<Buffer> {
  try {
    return await DECODERS[name](input, limit);
  } catch (error) {
    throw new Error(`a ${name} record batch cannot be read: ${messageOf(error)}`, { cause: error });
  }
}

function tooLarge(limit: number): Error {
  return new Error(`it expands to more than ${limit} bytes; lower its producer's batch size`);
}

async function fromGzip(input: Buffer, limit: number): Promise<Buffer> {
  return promisify(unzip)(input, { maxOutputLength: limit }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === "ERR_BUFFER_TOO_LARGE" ? tooLarge(limit) : error;
  });
}

async function fromSnappy(input: Buffer, limit: number): Promise<Buffer> {
  const { uncompress } = await import("snappyjs");
  const blocks = input.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC) ? xerialBlocks(input) : [input];
  if (blocks.reduce((size, block) => size + snappySize(block), 0) > limit) throw tooLarge(limit);
  return Buffer.concat(blocks.map((block) => uncompress(block)));
}

function xerialBlocks(input: Buffer): Buffer[] {
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < input.length;) {
    const end = at + 4 + input.readUInt32BE(at);
    if (end > input.length) throw new Error("a block is cut short");
    blocks.push(input.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}

/** A snappy block starts with its expanded size, as a varint. */
function snappySize(block: Buffer): number {
  let size = 0;
  for (let at = 0; at < 5; at++) {
    size += (block.readUInt8(at) & 0x7f) * 128 ** at;
    if (block[at] < 0x80) break;
  }
  return size;
}

async function fromLz4(input: Buffer, limit: number): Promise<Buffer> {
  const size = lz4Size(input);
  if (size > limit) throw tooLarge(limit);
  return decodeLz4(input, size);
}

async function fromZstd(input: Buffer, limit: number): Promise<Buffer> {
  const { Decompress } = await import("fzstd");
  const blocks: Uint8Array[] = [];
  let size = 0;
  new Decompress((block) => {
    size += block.length;
    if (size > limit) throw tooLarge(limit);
    blocks.push(block);
  }).push(withSmallWindow(input), true);
  return Buffer.concat(blocks);
}

/**
 * A streaming producer declares a window of 2 to 128 MB however small its batch, and fzstd moves the whole window for
 * each block: 1 to 200 ms a batch. No match reaches further back than the frame's blocks hold, so declare only that.
 */
function withSmallWindow(frame: Buffer): Buffer {
  // With a content size or a dictionary, the header is laid out otherwise (RFC 8878, section 3.1.1.1).
  if (frame.readUInt32LE() !== ZSTD_MAGIC || (frame.readUInt8(4) & ~ZSTD_HAS_CHECKSUM) !== 0) return frame;
  let blocks = 0;
  for (let at = 6, isLast = false; !isLast; blocks++) {
    const header = frame.readUIntLE(at, 3);
    const isOneRepeatedByte = (header & 6) === 2;
    isLast = (header & 1) === 1;
    at += 3 + (isOneRepeatedByte ? 1 : header >> 3);
  }
  const patched = Buffer.from(frame);
  patched[5] = Math.min(frame[5], Math.ceil(Math.log2(blocks * ZSTD_BLOCK_KIB)) << 3);
  return patched;
}
