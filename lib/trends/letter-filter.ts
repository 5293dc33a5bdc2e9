import { codesOf } from "../text/characters";
import { isLetter, SMALL_BIT } from "../text/plain-tokens";

const FILTER_BITS = 1 << 16;
const [AMPERSAND, BACKSLASH, AT, APOSTROPHE] = codesOf("&\\@'");
const BEYOND_ASCII = /[\u0080-\uffff]/;
/** Any other entity may stand for a letter. */
const STAYS_PUNCTUATION = /&(?:quot;|lt;|gt;|(?:amp;)?(?: |$))/y;
/** Past this, the tokenizer may cut a link or a hashtag in the middle of its letters. */
const MAX_LENGTH = 280;

/**
 * Rules out plain ASCII posts without tokenizing them, which costs several times as much. A term can be found
 * only in a text that has its longest word, so this keeps a bit for the hash of each such word.
 */
export class LetterFilter {
  private readonly words = new Int32Array(FILTER_BITS / 32);
  private prefixes: Int32Array | undefined;
  private hasTermWithoutLetters = false;

  /** `spelling` is in lower case. One that is not ASCII is in no text that this filter rules out. */
  add(spelling: string, isPrefix: boolean): void {
    if (BEYOND_ASCII.test(spelling)) return;
    const runs: string[] = spelling.match(isPrefix ? /[a-z]+/g : /[a-z]+(?:'[a-z]+)?/g) ?? [];
    const run = (isPrefix ? runs : runs.sort((one, other) => one.length - other.length)).at(-1);
    if (run === undefined) return void (this.hasTermWithoutLetters = true);
    const hash = codesOf(run.replace(/(.)\1{3,}/g, "$1$1$1")).reduce(hashStep, 0);
    const bits = isPrefix ? (this.prefixes ??= new Int32Array(FILTER_BITS / 32)) : this.words;
    bits[hash >>> 21] |= 1 << (hash >>> 16);
  }

  /** False only for a text that has none of the terms. */
  mayMatch(text: string): boolean {
    if (this.hasTermWithoutLetters || text.length > MAX_LENGTH) return true;
    const { words, prefixes } = this;
    for (let at = 0; at < text.length; at++) {
      let code = text.charCodeAt(at);
      if (isLetter(code)) {
        let hash = 0;
        for (let last = 0, run = 0; isLetter(code); code = ++at < text.length ? text.charCodeAt(at) : 0) {
          const small = code | SMALL_BIT;
          // As in the tokenizer, a letter counts at most three times in a row.
          run = small === last ? run + 1 : 0;
          last = small;
          if (run < 3) hash = hashStep(hash, small);
          if (prefixes !== undefined && has(prefixes, hash)) return true;
        }
        if (has(words, hash) || (code === APOSTROPHE && this.mayMatchAcross(text, at, hash))) return true;
      }
      if (code > 0x7f || code === BACKSLASH || (code === AMPERSAND && !staysPunctuation(text, at))) return true;
      // The host of @name@host may end before its letters do.
      if (code === AT && at > 0 && text[at - 1] !== " ") return true;
    }
    return false;
  }

  /** For a word such as `we're`, with the hash of what comes before its apostrophe. */
  private mayMatchAcross(text: string, apostrophe: number, start: number): boolean {
    let hash = hashStep(start, APOSTROPHE);
    for (let at = apostrophe + 1; at < text.length && isLetter(text.charCodeAt(at)); at++) {
      if (at > apostrophe + 3) return true;
      hash = hashStep(hash, text.charCodeAt(at) | SMALL_BIT);
    }
    return has(this.words, hash);
  }
}

function hashStep(hash: number, code: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ code, 0x9e3779b1);
}

function has(bits: Int32Array, hash: number): boolean {
  return (bits[hash >>> 21] & (1 << (hash >>> 16))) !== 0;
}

function staysPunctuation(text: string, at: number): boolean {
  STAYS_PUNCTUATION.lastIndex = at;
  return STAYS_PUNCTUATION.test(text);
}
