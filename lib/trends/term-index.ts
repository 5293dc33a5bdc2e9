import { codesOf, UNSPACED_BLOCKS } from "../text/characters";
import { HASH_START, hashFinish, hashStep, hashToken } from "../text/hash";
import { tokenize, tokenizeAndHash } from "../text/tokenize";
import { LetterFilter } from "./letter-filter";
import { isHandle, type Term } from "./query-term";
import { asHashtag, fold, INVISIBLE, spellingsOf, stemOf } from "./spellings";
import type { HashedTokens } from "./terms";

const FILTER_BITS = 1 << 16;
const [SPACE, APOSTROPHE] = codesOf(" '");
/** Characters beyond ASCII, and the escapes that may stand for them. */
const NOT_PLAIN = /[&\\\u0080-\uffff]/;
/** Letters beyond ASCII, and skin tones. Other emoji and general punctuation have nothing to fold. */
const MAY_FOLD = /[\u00c0-\u1fff\u2c00-\ud7ff\udffb-\udfff\ud840-\ud8bf\uf900-\uffff]/;
/** Korean has spaces, but joins its particles to the word before. */
const MATCHES_INSIDE_WORDS = new RegExp(`[${UNSPACED_BLOCKS}\\uac00-\\ud7a3]`, "u");
const SPACE_BESIDE_UNSPACED = new RegExp(` (?=[${UNSPACED_BLOCKS}])|(?<=[${UNSPACED_BLOCKS}]) `, "gu");
const HANDLES = /(?<!\w)@\w+(?:[.@-]\w+)*/g;

interface Spelling<Value> {
  value: Value;
  text: string;
}

/** Finds which of many terms a post has, in a time that hardly depends on how many there are. */
export class TermIndex<Value> {
  readonly letters = new LetterFilter();
  /** Token sequences, by the hash of their first token. */
  private readonly phrases = new Map<number, { value: Value; hashes: number[] }[]>();
  /** A bit for the low bits of each of their tokens' hashes, which spares nearly every token the look-up. */
  private readonly filter = new Int32Array(FILTER_BITS / 32);
  /** These go by their first code units. Substrings are words of scripts without spaces. */
  private readonly prefixes = new Map<number, Spelling<Value>[]>();
  private readonly substrings = new Map<number, Spelling<Value>[]>();
  private readonly handles = new Map<number, (Spelling<Value> & { isPrefix: boolean })[]>();

  /** `onFound` may be called more than once for a term. */
  constructor(private readonly onFound: (value: Value) => void) {}

  add({ text, isPrefix }: Term, value: Value): void {
    if (isHandle(text)) {
      const handle = text.toLowerCase();
      this.letters.add(handle, isPrefix);
      return append(this.handles, keyAt(handle, 0), { value, text: handle, isPrefix });
    }
    for (const written of new Set([text, text.replace(INVISIBLE, "")])) {
      this.addTokens(fold(tokenize(written).tokens), isPrefix, value);
    }
  }

  find(text: string, features: HashedTokens): void {
    if (!NOT_PLAIN.test(text)) return this.findIn(text, features.tokens, features.hashes);
    this.findAsWritten(text, features);
    // An invisible space may stand inside a word or between two, so the post is read both ways.
    const visible = text.replace(INVISIBLE, "");
    if (visible.length < text.length) this.findAsWritten(visible, tokenizeAndHash(visible));
  }

  private addTokens(tokens: string, isPrefix: boolean, value: Value): void {
    if (MATCHES_INSIDE_WORDS.test(tokens)) {
      const text = tokens.replace(SPACE_BESIDE_UNSPACED, "");
      return append(this.substrings, text.charCodeAt(0), { value, text });
    }
    if (isPrefix) {
      const spellings = tokens.startsWith("#") ? [tokens] : [tokens, asHashtag(tokens)];
      for (const spelling of spellings) this.letters.add(spelling, true);
      return spellings.forEach((text) => append(this.prefixes, keyAt(text, 0), { value, text }));
    }
    for (const spelling of spellingsOf(tokens)) {
      this.letters.add(spelling, false);
      const hashes = spelling.split(" ").map(hashToken);
      for (const hash of hashes) this.filter[(hash & (FILTER_BITS - 1)) >> 5] |= 1 << hash;
      append(this.phrases, hashes[0], { value, hashes });
    }
  }

  private findAsWritten(text: string, features: HashedTokens): void {
    let { tokens, hashes } = features;
    if (MAY_FOLD.test(tokens)) {
      tokens = fold(tokens);
      if (tokens !== features.tokens) hashes = Int32Array.from(tokens.split(" "), hashToken);
      if (this.substrings.size > 0 && MATCHES_INSIDE_WORDS.test(tokens)) this.findSubstrings(tokens);
    }
    this.findIn(text, tokens, hashes);
  }

  private findIn(text: string, tokens: string, hashes: Int32Array): void {
    const stems = this.findStems(text, tokens, hashes);
    this.findPhrases(hashes, hashes, stems);
    if (stems !== hashes) this.findPhrases(stems, hashes, stems);
    if (this.prefixes.size > 0) this.findPrefixes(tokens);
    if (this.handles.size > 0 && text.includes("@")) this.findHandles(text);
  }

  private mayHave(hash: number): boolean {
    return (this.filter[(hash & (FILTER_BITS - 1)) >> 5] & (1 << hash)) !== 0;
  }

  /** Looks inside each token with an apostrophe. Gives the hashes, with its stem's in its place if a phrase has that. */
  private findStems(text: string, tokens: string, hashes: Int32Array): Int32Array {
    let stems = hashes;
    for (let at = tokens.indexOf("'"), end; at >= 0; at = tokens.indexOf("'", end)) {
      let start = at;
      while (start > 0 && tokens.charCodeAt(start - 1) !== SPACE) start--;
      let isSimple = this.prefixes.size === 0;
      for (end = at + 1; end < tokens.length && tokens.charCodeAt(end) !== SPACE; end++) {
        if (tokens.charCodeAt(end) === APOSTROPHE) isSimple = false;
      }
      // Nearly all are English contractions, of which neither side is watched.
      if (isSimple && !this.mayHave(hashOf(tokens, start, at)) && !this.mayHave(hashOf(tokens, at + 1, end))) continue;
      const token = tokens.slice(start, end);
      const stem = stemOf(token, text);
      if (this.prefixes.size > 0 && !token.startsWith(stem)) {
        this.findAt(this.prefixes.get(keyAt(tokens, at + 1)), tokens, at + 1);
      }
      const hash = hashToken(stem);
      if (!this.mayHave(hash)) continue;
      const whole = hashToken(token);
      stems = stems.map((own) => (own === whole ? hash : own));
    }
    return stems;
  }

  private findPhrases(firsts: Int32Array, hashes: Int32Array, stems: Int32Array): void {
    for (let at = 0; at < firsts.length; at++) {
      if (!this.mayHave(firsts[at])) continue;
      for (const { value, hashes: wanted } of this.phrases.get(firsts[at]) ?? []) {
        let same = 1;
        while (same < wanted.length && (wanted[same] === hashes[at + same] || wanted[same] === stems[at + same]))
          same++;
        if (same === wanted.length) this.onFound(value);
      }
    }
  }

  private findPrefixes(tokens: string): void {
    let start = 0;
    do {
      this.findAt(this.prefixes.get(keyAt(tokens, start)), tokens, start);
      start = tokens.indexOf(" ", start) + 1;
    } while (start > 0);
  }

  private findSubstrings(tokens: string): void {
    const text = tokens.replace(SPACE_BESIDE_UNSPACED, "");
    for (let at = 0; at < text.length; at++) this.findAt(this.substrings.get(text.charCodeAt(at)), text, at);
  }

  private findAt(spellings: Spelling<Value>[] | undefined, text: string, at: number): void {
    if (spellings === undefined) return;
    for (const spelling of spellings) if (text.startsWith(spelling.text, at)) this.onFound(spelling.value);
  }

  /** The tokenizer gives every mention the same token, so handles are looked for in the text. */
  private findHandles(text: string): void {
    for (const handle of text.toLowerCase().match(HANDLES) ?? []) {
      for (const { value, text: wanted, isPrefix } of this.handles.get(keyAt(handle, 0)) ?? []) {
        if (isPrefix ? handle.startsWith(wanted) : handle === wanted) this.onFound(value);
      }
    }
  }
}

function hashOf(text: string, start: number, end: number): number {
  let hash = HASH_START;
  for (let at = start; at < end; at++) hash = hashStep(hash, text.charCodeAt(at));
  return hashFinish(hash);
}

/** Two code units as one small integer. */
function keyAt(text: string, at: number): number {
  return (text.charCodeAt(at) << 12) ^ text.charCodeAt(at + 1);
}

function append<Item>(lists: Map<number, Item[]>, key: number, item: Item): void {
  lists.set(key, [...(lists.get(key) ?? []), item]);
}
