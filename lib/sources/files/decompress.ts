import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { peekBytes } from "./peek";

export async function decompress(source: AsyncIterable<Buffer>, own: (stream: Readable) => Readable) {
  let used = 0;
  async function* counted() {
    for await (const chunk of source) {
      used += chunk.length;
      yield chunk;
    }
  }
  const { start, bytes } = await peekBytes(counted(), 8);
  const packedBytesUsed = (): number => used;
  if (start[0] !== 0x1f || start[1] !== 0x8b) return { bytes, packedBytesUsed };
  return {
    bytes: own(pipeline(bytes, createGunzip({ chunkSize: 65_536 }), () => undefined)) as AsyncIterable<Buffer>,
    packedBytesUsed,
  };
}
