import { readFileSync } from "node:fs";
import { endianness } from "node:os";
import { packagePath } from "../../package-path";
import type { Kernel } from "./kernel";
import { MAX_PIECE_BYTES, MAX_PIECES, MAX_TEXT_BYTES, type Vocabulary } from "./vocabulary";
import { DILATIONS, POOLED_SIZE, WIDTH, type Weights } from "./weights";

const PAGE_BYTES = 2 ** 16;
const CACHE_LINE = 64;
/** The cache holds 2 to this power words, in 2 MB. A new word takes the place of the one with its hash. */
const CACHE_BITS = 15;
/** A space before the text and one after it, and what a load of 32 bytes reads past its end. */
const TEXT_BYTES = MAX_TEXT_BYTES + 64;
/** Zeros on either side, and the row that makes an odd number of pieces even. */
const ROW_COUNT = MAX_PIECES + 2 * Math.max(...DILATIONS) + 1;

/** The bytes of each array that the kernels work in. */
const WORKSPACE = {
  text: TEXT_BYTES,
  // The last word is written whole, before the ids are cut.
  ids: 4 * (MAX_PIECES + TEXT_BYTES),
  paths: 16 * TEXT_BYTES,
  cache: CACHE_LINE << CACHE_BITS,
  rows: 2 * WIDTH * ROW_COUNT,
  nextRows: 2 * WIDTH * ROW_COUNT,
  pooled: 4 * POOLED_SIZE,
};

/** tokenizer.wat and net.wat, on a copy of the model. Undefined where WebAssembly, its SIMD or the address space for it is lacking. */
export function simdKernel(vocabulary: Vocabulary, { table, filters, biases }: Weights): Kernel | undefined {
  if (typeof WebAssembly === "undefined" || endianness() === "BE") return undefined;
  const { nodes, ranks, scores, unknownId, unknownScore } = vocabulary;
  const codes = ["tokenizer", "net"].map((name) => readFileSync(packagePath(`dist/lib/models/compact/${name}.wasm`)));
  const arrays = Object.entries({ nodes, ranks, scores, table, filters, biases });
  const addresses: Record<string, number> = {};
  let end = 0;
  for (const [name, size] of [
    ...Object.entries(WORKSPACE),
    ...arrays.map(([name, array]) => [name, array.byteLength] as const),
  ]) {
    addresses[name] = end;
    end += Math.ceil(size / CACHE_LINE) * CACHE_LINE;
  }

  const started = start(codes, end, {
    ...addresses,
    unknownId,
    unknownScore,
    maxPieces: MAX_PIECES,
    maxPieceBytes: MAX_PIECE_BYTES,
    cacheBits: CACHE_BITS,
  });
  if (started === undefined) return undefined;
  const { buffer, tokenize, pool } = started;
  for (const [name, array] of arrays) {
    new Uint8Array(buffer, addresses[name]).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  }
  const text = Buffer.from(buffer, addresses.text + 1, MAX_TEXT_BYTES);
  return {
    tokenize: (prepared) => tokenize(text.write(prepared)),
    ids: new Int32Array(buffer, addresses.ids, MAX_PIECES),
    pool,
    pooled: new Int32Array(buffer, addresses.pooled, POOLED_SIZE),
  };
}

interface Started {
  buffer: ArrayBuffer;
  tokenize: (bytes: number) => number;
  pool: (count: number) => void;
}

/** Starts the modules on one memory. */
function start(codes: Uint8Array[], bytes: number, globals: Record<string, number>): Started | undefined {
  try {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    const imports = { kernel: { memory, ...globals } };
    const exports = codes.map((code) => new WebAssembly.Instance(new WebAssembly.Module(code), imports).exports);
    return Object.assign({ buffer: memory.buffer }, ...exports) as Started;
  } catch {
    return undefined;
  }
}
