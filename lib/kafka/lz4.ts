// An LZ4 frame decoder, from the format's specification. lz4js 0.2 took 100 of 100 cut frames without an error, and it
// misreads frames that have block checksums.

const MAGIC = 0x184d2204;
const HAS_DICTIONARY = 0x01;
const HAS_CONTENT_CHECKSUM = 0x04;
const HAS_CONTENT_SIZE = 0x08;
const HAS_BLOCK_CHECKSUMS = 0x10;
const STORED_BLOCK = 0x80000000;
const SHORTEST_MATCH = 4;
const LENGTH_CONTINUES = 15;

/** Bytes copied into the output: `literals` from the input at `from`, then `length` from `distance` back. */
type OnSequence = (from: number, literals: number, distance: number, length: number) => void;

/** The size that `input` expands to, found without allocating it. */
export function lz4Size(input: Buffer): number {
  let size = 0;
  readFrames(input, (_from, literals, _distance, length) => (size += literals + length));
  return size;
}

/** Decodes `input` to its `size` bytes. LZ4's checksums are skipped: Kafka has its own over the whole batch. */
export function decodeLz4(input: Buffer, size: number): Buffer {
  const output = Buffer.alloc(size);
  let at = 0;
  readFrames(input, (from, literals, distance, length) => {
    for (const end = from + literals; from < end;) output[at++] = input[from++];
    if (length > 0 && (distance === 0 || distance > at)) throw new Error("a match points outside the data");
    // A match may overlap what it writes, which is how a run is encoded.
    for (const end = at + length; at < end; at++) output[at] = output[at - distance];
  });
  return output;
}

function readFrames(input: Buffer, onSequence: OnSequence): void {
  let at = 0;
  do {
    if (input.readUInt32LE(at) !== MAGIC) throw new Error("it is not an LZ4 frame");
    const flags = input.readUInt8(at + 4);
    if (flags & HAS_DICTIONARY) throw new Error("it needs a dictionary");
    at += flags & HAS_CONTENT_SIZE ? 15 : 7;
    for (let header = input.readUInt32LE(at); header !== 0; header = input.readUInt32LE(at)) {
      const start = at + 4;
      const end = start + (header % STORED_BLOCK);
      if (end > input.length) throw new Error("a block is cut short");
      if (header >= STORED_BLOCK) onSequence(start, end - start, 0, 0);
      else readBlock(input, start, end, onSequence);
      at = flags & HAS_BLOCK_CHECKSUMS ? end + 4 : end;
    }
    at += flags & HAS_CONTENT_CHECKSUM ? 8 : 4;
  } while (at < input.length);
}

function readBlock(input: Buffer, at: number, end: number, onSequence: OnSequence): void {
  function readLength(length: number): number {
    if (length < LENGTH_CONTINUES) return length;
    do length += input.readUInt8(at);
    while (input[at++] === 255);
    return length;
  }
  while (at < end) {
    const token = input[at++];
    const literals = readLength(token >> 4);
    const from = at;
    at += literals;
    if (at === end) {
      onSequence(from, literals, 0, 0);
      return;
    }
    const distance = input[at++] | (input[at++] << 8);
    const length = readLength(token & 15) + SHORTEST_MATCH;
    if (at > end) throw new Error("a sequence runs past its block");
    onSequence(from, literals, distance, length);
  }
}
