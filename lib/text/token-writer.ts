import { endianness } from "node:os";
import { HASH_START, hashFinish, hashStep } from "./hash";
import { isLetter, isLoneMark, isWholeWord, joinsLetters, SMALL_BIT } from "./plain-tokens";
import { allocateBytes, allocateInt32s } from "./slab";
import { TokenKind, wordKind, type Tokens } from "./tokens";

const SPACE = 0x20;
/** A character repeated more often than this is cut back to it: `sooooo` is `sooo`. */
const LONGEST_RUN = 3;
/** The most code units that one unit of text can become: `@a` is `<user>` and a space. */
const MAX_GROWTH = 4;
const BIG_ENDIAN = endianness() === "BE";

/** Collects tokens as code units and hashes them on the way, so that a post costs one string and not one per token. */
export class TokenWriter {
  private readonly source: Uint16Array;
  private readonly sourceBytes: Buffer;
  private readonly units: Uint16Array;
  private readonly bytes: Buffer;
  private readonly kinds: Uint8Array;
  private readonly hashes: Int32Array;
  private length = 0;
  private count = 0;
  private tokenStart = 0;
  private lastCode = SPACE;
  private run = 0;

  /** `capacity` is the length of the longest text that it can take. */
  constructor(readonly capacity: number) {
    this.source = new Uint16Array(capacity + 2);
    this.sourceBytes = Buffer.from(this.source.buffer);
    this.units = new Uint16Array(capacity * MAX_GROWTH);
    this.bytes = Buffer.from(this.units.buffer);
    this.kinds = new Uint8Array(capacity);
    this.hashes = new Int32Array(capacity);
  }

  /** Takes the text for `writePlainTokens`, which reads an array four times as fast as a string. */
  load(text: string): void {
    const byteLength = this.sourceBytes.write(text, "utf16le");
    if (BIG_ENDIAN) this.sourceBytes.subarray(0, byteLength).swap16();
    // The space ends the last token, and what follows it ends the search for another.
    this.source[text.length] = SPACE;
    this.source[text.length + 1] = 0;
  }

  /**
   * Writes what `readToken` would, but far faster, for as long as it meets ASCII words and lone marks that cannot be
   * anything else. They are most of most posts. Returns where `readToken` must go on.
   */
  writePlainTokens(from: number): number {
    const { source, units } = this;
    for (let start = from, at = from; ; start = at) {
      while (source[at] === SPACE) start = ++at;
      let { length } = this;
      let hash = HASH_START;
      let capitals = 0;
      let smalls = 0;
      for (let last = 0, run = 0; isLetter(source[at]) || (at > start && joinsLetters(source, at)); at++) {
        const code = source[at];
        const small = code | SMALL_BIT;
        // Bits are added, not tested, because a mispredicted branch costs more than a letter does.
        capitals += (small ^ code) >> 5;
        smalls |= code & (code >> 1) & SMALL_BIT;
        run = (((small ^ last) - 1) >> 31) & (run + 1);
        last = small;
        if (run >= LONGEST_RUN) continue;
        units[length++] = small;
        hash = hashStep(hash, small);
      }
      if (at > start && isWholeWord(source, start, at)) {
        this.close(length, hash, wordKind(capitals, smalls, (source[start] & SMALL_BIT) === 0));
      } else if (isLoneMark(source, start)) {
        units[length] = source[at++];
        this.close(length + 1, hashStep(hash, units[length]), TokenKind.punctuation);
      } else return start;
    }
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

  writeToken(token: string, kind: number): void {
    for (let index = 0; index < token.length; index++) this.units[this.length++] = token.charCodeAt(index);
    this.endToken(kind);
  }

  endToken(kind: number): void {
    const { units, length } = this;
    let hash = HASH_START;
    for (let at = this.tokenStart; at < length; at++) hash = hashStep(hash, units[at]);
    this.lastCode = SPACE;
    this.close(length, hash, kind);
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  /** Forgets an unfinished token. */
  rewind(): void {
    this.length = this.tokenStart;
    this.lastCode = SPACE;
  }

  /** The hashes of the tokens so far. */
  copyHashes(): Int32Array {
    const hashes = allocateInt32s(this.count);
    for (let index = 0; index < hashes.length; index++) hashes[index] = this.hashes[index];
    return hashes;
  }

  /** Hands over the tokens so far, and starts afresh. */
  finish(): Tokens {
    const byteLength = 2 * Math.max(this.length - 1, 0);
    if (BIG_ENDIAN) this.bytes.subarray(0, byteLength).swap16();
    const tokens = this.bytes.toString("utf16le", 0, byteLength);
    const kinds = allocateBytes(this.count);
    for (let index = 0; index < kinds.length; index++) kinds[index] = this.kinds[index];
    this.length = this.count = this.tokenStart = 0;
    return { tokens, kinds };
  }

  private close(end: number, hash: number, kind: number): void {
    this.units[end] = SPACE;
    this.length = this.tokenStart = end + 1;
    this.hashes[this.count] = hashFinish(hash);
    this.kinds[this.count++] = kind;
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
