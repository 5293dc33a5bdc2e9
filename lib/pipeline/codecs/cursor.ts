import { isUtf8 } from "node:buffer";
import { BadRecordError } from "../../stream/rejection";

/** Short ASCII strings that were read lately, by a hash of their bytes. */
const recent = new Array<string>(256).fill("");
const MAX_RECENT_BYTES = 24;

/** Reads Avro's primitives, and never past the end of its bytes. */
export class Cursor {
  /** Items may take no bytes, so their number needs a bound of its own. */
  itemsLeft: number;

  constructor(
    readonly bytes: Buffer,
    public position: number,
  ) {
    this.itemsLeft = bytes.length;
  }

  /** A zigzag varint: the lowest bit is the sign. It is exact wherever it is a safe integer. */
  long(): number {
    const first = this.bytes[this.advance(1)];
    if (first < 0x80) return (first >> 1) ^ -(first & 1);
    let size = (first & 0x7f) >> 1;
    for (let scale = 64; scale <= 2 ** 62; scale *= 128) {
      const byte = this.bytes[this.advance(1)];
      size += (byte & 0x7f) * scale;
      if (byte < 0x80) return first & 1 ? -size - 1 : size;
    }
    throw malformed("a number is longer than 64 bits");
  }

  /** A long that avsc would read too. */
  safeLong(): number {
    const value = this.long();
    if (Math.abs(value) >= Number.MAX_SAFE_INTEGER) throw malformed("a number is too large to be exact");
    return value;
  }

  double(): number {
    return this.bytes.readDoubleLE(this.advance(Float64Array.BYTES_PER_ELEMENT));
  }

  /** Reads which branch of a union of null and one other type follows. */
  isPresent(): boolean {
    const branch = this.long();
    if (branch !== 0 && branch !== 1) throw malformed("a union names a branch that it does not have");
    return branch === 1;
  }

  /** How many items the next block of an array or a map has. A negative count is followed by the block's size. */
  blockLength(): number {
    const count = this.long();
    if (count < 0) this.long();
    return Math.abs(count);
  }

  /** Returns the position before the move. */
  advance(length: number): number {
    if (length < 0 || this.position + length > this.bytes.length) throw malformed("a field runs past its end");
    this.position += length;
    return this.position - length;
  }

  /** A view on a field of bytes. It is no Buffer, whose views are slower to make. */
  view(): Uint8Array {
    const start = this.advance(this.long());
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + start, this.position - start);
  }

  string(): string {
    const start = this.advance(this.long());
    return this.bytes.toString("utf8", start, this.position);
  }

  /** For a field with few values, such as a label: comparing its bytes costs less than making a string each time. */
  repeatedString(): string {
    const { bytes } = this;
    const length = this.long();
    const start = this.advance(length);
    if (length === 0) return "";
    const slot = (bytes[start] * 31 + bytes[start + length - 1] * 7 + length) % recent.length;
    const known = recent[slot];
    let same = 0;
    while (same < known.length && known.charCodeAt(same) === bytes[start + same]) same++;
    if (same === length && same === known.length) return known;
    const value = bytes.toString("utf8", start, start + length);
    if (length <= MAX_RECENT_BYTES && Buffer.byteLength(value) === value.length) recent[slot] = value;
    return value;
  }

  /** Moves past a string, and checks that it is UTF-8. Returns where its field starts. */
  skipString(): number {
    const field = this.position;
    const start = this.advance(this.long());
    const { bytes, position } = this;
    let highBits = 0;
    let index = start;
    for (; index + 4 <= position; index += 4) {
      highBits |= bytes[index] | bytes[index + 1] | bytes[index + 2] | bytes[index + 3];
    }
    for (; index < position; index++) highBits |= bytes[index];
    if (highBits >= 0x80 && !isUtf8(bytes.subarray(start, position))) {
      throw new BadRecordError("invalid-utf8", "a string of the Avro record is not valid UTF-8");
    }
    return field;
  }

  requireEnd(): void {
    if (this.position < this.bytes.length) throw malformed("bytes are left over after it");
  }
}

export function malformed(detail: string): BadRecordError {
  return new BadRecordError("invalid-avro", `the Avro record is malformed: ${detail}`);
}
