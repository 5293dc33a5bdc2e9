import type { Type } from "avsc";
import { maxUtf8Length, writeUtf8 } from "../../text/utf8";

const SLAB_BYTES = 256 * 1024;
const MAX_LONG_BYTES = 10;
/** Up to this many bytes, a loop copies faster than a call does. */
const MAX_LOOP_BYTES = 40;

/** Writes Avro's primitives. Values lie side by side in a slab, which spares an allocation and a copy for each. */
export class Writer {
  private slab = Buffer.alloc(0);
  private numbers = new DataView(this.slab.buffer);
  private start = 0;
  private position = 0;

  /** Starts a value, and forgets one that was not finished. */
  begin(): this {
    this.position = this.start;
    return this;
  }

  finish(): Buffer {
    const value = this.slab.subarray(this.start, this.position);
    this.start = this.position;
    return value;
  }

  long(value: number): void {
    if (!Number.isInteger(value) || Math.abs(value) >= Number.MAX_SAFE_INTEGER) {
      throw new RangeError(`invalid "long": ${value}`);
    }
    this.reserve(MAX_LONG_BYTES);
    const { slab } = this;
    const size = value < 0 ? -value - 1 : value;
    // `&` keeps the low bits of any safe integer.
    let byte = ((size & 0x3f) << 1) | (value < 0 ? 1 : 0);
    for (let rest = Math.floor(size / 64); rest > 0; rest = Math.floor(rest / 128)) {
      slab[this.position++] = byte | 0x80;
      byte = rest & 0x7f;
    }
    slab[this.position++] = byte;
  }

  double(value: number): void {
    this.reserve(Float64Array.BYTES_PER_ELEMENT);
    this.numbers.setFloat64(this.position, value, true);
    this.position += Float64Array.BYTES_PER_ELEMENT;
  }

  /** Says which branch of a union of null and one other type follows. */
  isPresent<T>(value: T | null): value is T {
    this.reserve(1);
    this.slab[this.position++] = value === null ? 0 : 2;
    return value !== null;
  }

  /** Takes the text for ASCII, whose length in bytes is known before it is written, and starts again if it is not. */
  string(text: string): void {
    this.reserve(2 * MAX_LONG_BYTES + maxUtf8Length(text));
    const field = this.position;
    this.long(text.length);
    const length = writeUtf8(text, this.slab, this.position);
    if (length !== text.length) {
      this.position = field;
      this.long(length);
      this.slab.write(text, this.position);
    }
    this.position += length;
  }

  /** Bytes that are Avro already. */
  copy(bytes: Uint8Array, start = 0, end = bytes.length): void {
    this.reserve(end - start);
    const { slab, position } = this;
    if (end - start > MAX_LOOP_BYTES)
      slab.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), position);
    else for (let index = start; index < end; index++) slab[position + index - start] = bytes[index];
    this.position += end - start;
  }

  /** Any value, through avsc. */
  value(type: Type, value: unknown): void {
    const end = type.encode(value, this.slab, this.position);
    // A negative end says how many bytes were lacking.
    if (end < 0) this.reserve(this.slab.length - this.position - end);
    this.position = end < 0 ? type.encode(value, this.slab, this.position) : end;
  }

  private reserve(length: number): void {
    if (this.position + length > this.slab.length) this.moveToNewSlab(length);
  }

  private moveToNewSlab(length: number): void {
    const slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * (this.position - this.start + length)));
    this.position = this.slab.copy(slab, 0, this.start, this.position);
    this.start = 0;
    this.slab = slab;
    this.numbers = new DataView(slab.buffer);
  }
}
