import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { InputError } from "../errors";

// A safetensors file: the header's length as 8 little-endian bytes, the header, and then the tensors' bytes. The header is
// JSON, and gives each tensor's `dtype`, `shape` and `data_offsets` from the header's end.

const LENGTH_BYTES = 8;
const MAX_HEADER_BYTES = 16 << 20;
const MAX_READ_BYTES = 1 << 30;

export interface Tensor {
  shape: number[];
  values: Float32Array;
}

export interface Weights {
  names: string[];
  /** Reads one tensor afresh, as 32-bit floats. */
  read(name: string): Tensor;
}

const FLOAT_TYPES = new Map<unknown, { size: number; decode(buffer: ArrayBuffer): Float32Array }>([
  ["F32", { size: 4, decode: (buffer) => new Float32Array(buffer) }],
  ["F16", { size: 2, decode: (buffer) => new Float32Array(new Uint16Array(buffer)).map(halfToFloat) }],
  ["BF16", { size: 2, decode: (buffer) => new Float32Array(shiftUp(new Uint16Array(buffer)).buffer) }],
]);

/** Tensors are read one at a time, so the file is never in memory whole. */
export function withSafetensors<Result>(path: string, use: (weights: Weights) => Result): Result {
  const file = openSync(path, "r");
  try {
    return use(openWeights(file));
  } finally {
    closeSync(file);
  }
}

function openWeights(file: number): Weights {
  const { size } = fstatSync(file);
  function readBytes(start: number, length: number): ArrayBuffer {
    if (start + length > size) throw damaged("it was cut short");
    const bytes = new Uint8Array(length);
    for (let at = 0, count = 0; at < length; at += count) {
      count = readSync(file, bytes, at, Math.min(length - at, MAX_READ_BYTES), start + at);
      if (count === 0) throw damaged("it was cut short");
    }
    return bytes.buffer;
  }

  const headerBytes = Number(new DataView(readBytes(0, LENGTH_BYTES)).getBigUint64(0, true));
  if (headerBytes > MAX_HEADER_BYTES) throw damaged("it does not start with a header (is it a Git LFS pointer?)");
  const entries = parseHeader(readBytes(LENGTH_BYTES, headerBytes));

  function read(name: string): Tensor {
    if (!entries.has(name)) throw new InputError(`Its weights lack ${name}, which its config.json calls for.`);
    const { dtype, shape, data_offsets: offsets } = (entries.get(name) ?? {}) as Record<string, unknown>;
    const type = FLOAT_TYPES.get(dtype);
    if (type === undefined) throw new InputError(`Its tensor ${name} is not of type F32, F16 or BF16.`);
    if (!areSizes(shape) || !areSizes(offsets)) throw damaged(`the entry of ${name} is unreadable`);
    const length = shape.reduce((product, extent) => product * extent, type.size);
    if (offsets[1] - offsets[0] !== length) throw damaged(`the bytes of ${name} do not match its shape`);
    const values = type.decode(readBytes(LENGTH_BYTES + headerBytes + offsets[0], length));
    for (let at = 0; at < values.length; at++) {
      if (!Number.isFinite(values[at])) throw damaged(`${name} holds values that are not numbers`);
    }
    return { shape, values };
  }
  return { names: [...entries.keys()], read };
}

function parseHeader(json: ArrayBuffer): Map<string, unknown> {
  try {
    const entries = Object.entries(JSON.parse(new TextDecoder().decode(json)) as object);
    return new Map(entries.filter(([name]) => name !== "__metadata__"));
  } catch {
    throw damaged("its header is not JSON");
  }
}

function areSizes(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((item) => Number.isSafeInteger(item) && item >= 0);
}

/** IEEE 754 binary16: a sign, five bits of exponent and ten of fraction. */
function halfToFloat(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  if (exponent === 31) return NaN;
  return exponent === 0 ? sign * fraction * 2 ** -14 : sign * (1 + fraction) * 2 ** (exponent - 15);
}

/** A bfloat16 is the upper half of a 32-bit float. */
function shiftUp(halves: Uint16Array): Uint32Array {
  return new Uint32Array(halves).map((bits) => bits << 16);
}

function damaged(reason: string): InputError {
  return new InputError(`Its model.safetensors is damaged: ${reason}. Download it again.`);
}
