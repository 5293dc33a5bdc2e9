import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { posix } from "node:path";
import { buf as crc32 } from "crc-32";

export const PUBLISHED_CSV = "training.1600000.processed.noemoticon.csv";

const CHUNK_BYTES = 1 << 20;

/** The bytes of Sentiment140's training file, from the file itself or from a zip that holds it. */
export async function* readPublished(
  path: string,
  onProgress: (fraction: number) => void,
): AsyncGenerator<Buffer, void> {
  if (path.toLowerCase().endsWith(".zip")) return yield* readFromZip(path, onProgress);
  const { size } = await stat(path);
  const file = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  for await (const chunk of file) {
    onProgress(file.bytesRead / size);
    yield chunk as Buffer;
  }
}

async function* readFromZip(path: string, onProgress: (fraction: number) => void): AsyncGenerator<Buffer, void> {
  const { openPromise } = await import("yauzl");
  const zip = await openPromise(path, { autoClose: false });
  try {
    for await (const entry of zip.eachEntry()) {
      if (posix.basename(entry.fileName) !== PUBLISHED_CSV) continue;
      let checksum = 0;
      let read = 0;
      for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        checksum = crc32(chunk, checksum);
        read += chunk.length;
        onProgress(read / entry.uncompressedSize);
        yield chunk;
      }
      // yauzl checks sizes but not checksums.
      if (checksum >>> 0 !== entry.crc32) throw new Error("the archive is damaged");
      return;
    }
    throw new Error(`the archive holds no ${PUBLISHED_CSV}`);
  } finally {
    zip.close();
  }
}
