import { spawn } from "node:child_process";
import { once } from "node:events";
import { pipeline } from "node:stream";
import { InputError } from "../../../errors";
import type { Layer, Own } from "./layer";

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
/** fzstd moves its whole window for every block, and cannot refer further back than this. */
const MAX_WINDOW = 2 ** 25;
/** Four bytes can stand for a block of 128 KiB, so input is fed in slices that cannot expand past 32 MiB. */
const SLICE = 1024;

export function isZstd(start: Buffer): boolean {
  return start.length >= 8 && (start.readUInt32LE() === FRAME_MAGIC || start.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC);
}

export function unzstd(start: Buffer, packed: AsyncIterable<Buffer>, own: Own): Layer {
  let used = 0;
  async function* slices(): AsyncGenerator<Buffer> {
    for await (const chunk of packed) {
      for (let at = 0; at < chunk.length; at += SLICE) {
        used += Math.min(SLICE, chunk.length - at);
        yield chunk.subarray(at, at + SLICE);
      }
    }
  }
  const bytes = windowOf(start) > MAX_WINDOW ? withZstdCommand(slices(), own) : inProcess(slices());
  return { format: "zstd", bytes, packedBytes: () => used };
}

/** The memory that the first frame asks for (RFC 8878, section 3.1.1.1). */
function windowOf(start: Buffer): number {
  if (start.readUInt32LE() !== FRAME_MAGIC || start.length < 17) return 0;
  const descriptor = start[4];
  const isOneSegment = (descriptor & 0x20) !== 0;
  if (!isOneSegment) return 2 ** (10 + (start[5] >> 3)) * (1 + (start[5] & 7) / 8);
  const sizeAt = 5 + [0, 1, 2, 4][descriptor & 3];
  return start.readUIntLE(sizeAt, [1, 2, 4, 6][descriptor >> 6]);
}

async function* inProcess(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { Decompress } = await import("fzstd");
  const blocks: Buffer[] = [];
  const decoder = new Decompress((block) => blocks.push(Buffer.from(block)));
  for await (const slice of bytes) {
    decoder.push(slice);
    if (blocks.length > 0) yield* blocks.splice(0);
  }
  decoder.push(new Uint8Array(0), true);
  yield* blocks;
}

/** For files made with `zstd --long`, as Reddit's dumps are. */
async function* withZstdCommand(bytes: AsyncIterable<Buffer>, own: Own): AsyncGenerator<Buffer> {
  const child = spawn("zstd", ["--decompress", "--stdout", "--long=31"]);
  await once(child, "spawn").catch(() => {
    throw new InputError("its zstd window is over 32 MiB, which needs the zstd command. Install zstd and try again.");
  });
  const closed = new Promise((resolve) => child.on("close", resolve));
  let complaint = "";
  child.stderr.on("data", (text) => (complaint += text));
  child.stdout.on("close", () => child.stdout.readableEnded || child.kill());
  pipeline(bytes, child.stdin, () => undefined);
  yield* own(child.stdout);
  if ((await closed) !== 0) throw new Error(complaint.trim());
}
