import { endianness } from "node:os";
import { allocateBytes } from "./slab";
import type { Tokens } from "./tokens";

const SPACE = 0x20;
const LOWER_A = 0x61;
const LOWER_Z = 0x7a;
/** A character repeated more often than this is cut back to it: `sooooo` is `sooo`. */
const LONGEST_RUN = 3;
/** The most code units that one unit of text can become: `@a` is `<user>` and a space. */
const MOST_GROWTH = 4;
const BIG_ENDIAN = endianness() === "BE";

/** Collects tokens as code units, so that a post costs one string and not one per token. */
export class TokenWriter {
  private readonly units: Uint16Array;
  private readonly bytes: Buffer;
  private readonly kinds: Uint8Array;
  private length = 0;
  private count = 0;
  private lastCode = SPACE;
  private run = 0;

  /** `capacity` is the length of the longest text that it can take. */
  constructor(readonly capacity: number) {
    this.units = new Uint16Array(capacity * MOST_GROWTH);
    this.bytes = Buffer.from(this.units.buffer);
    this.kinds = new Uint8Array(capacity);
  }

  write(code: number): void {
    this.lastCode = SPACE;
    this.append(code);
  }

  /** Writes a code point, unless it would make a run too long. */
  writeFolded(code: number): void {
    this.run = code === this.lastCode ? this.run + 1 : 1;
    this.lastCode = code;
    if (this.run <= LONGEST_RUN) this.append(code);
  }

  /** `writeFolded` for a whole run of `a` to `z`, which is most of most posts. Returns where the run ends. */
  writeSmallLetters(text: string, start: number): number {
    const { units } = this;
    let { length, lastCode, run } = this;
    let at = start;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < LOWER_A || code > LOWER_Z) break;
      run = code === lastCode ? run + 1 : 1;
      lastCode = code;
      if (run <= LONGEST_RUN) units[length++] = code;
    }
    this.length = length;
    this.lastCode = lastCode;
    this.run = run;
    return at;
  }

  writeToken(token: string, kind: number): void {
    for (let index = 0; index < token.length; index++) this.units[this.length++] = token.charCodeAt(index);
    this.endToken(kind);
  }

  endToken(kind: number): void {
    this.kinds[this.count++] = kind;
    this.write(SPACE);
  }

  /** Where the next token will start, for `rewind`. */
  get position(): number {
    return this.length;
  }

  /** Forgets an unfinished token. */
  rewind(position: number): void {
    this.length = position;
    this.lastCode = SPACE;
  }

  /** Hands over the tokens so far, and starts afresh. */
  finish(): Tokens {
    const byteLength = 2 * Math.max(this.length - 1, 0);
    if (BIG_ENDIAN) this.bytes.subarray(0, byteLength).swap16();
    const tokens = this.bytes.toString("utf16le", 0, byteLength);
    const kinds = allocateBytes(this.count);
    for (let index = 0; index < kinds.length; index++) kinds[index] = this.kinds[index];
    this.length = this.count = 0;
    return { tokens, kinds };
  }

  private append(code: number): void {
    if (code <= 0xffff) {
      this.units[this.length++] = code;
    } else {
      this.units[this.length++] = 0xd7c0 + (code >> 10);
      this.units[this.length++] = 0xdc00 + (code & 0x3ff);
    }
  }
}
