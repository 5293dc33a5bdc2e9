import { foldAccents } from "../text/accents";
import { UNSPACED_BLOCKS } from "../text/characters";
import { hashToken } from "../text/hash";
import { tokenize } from "../text/tokenize";
import type { HashedTokens } from "./terms";
import { ALL, isHandle, type Watch } from "./watch";

export interface MatchedPost {
  text: string;
  lang: string | null;
  source: string;
}

/** One word of one watch. */
interface Rule {
  watch: Watch;
  excludes: boolean;
}

const FILTER_BITS = 1 << 16;
const ONLY_ALL: readonly string[] = [ALL.name];
/** Emoji and general punctuation are left out, as neither has accents or letters. */
const MAY_HAVE_LETTERS_BEYOND_ASCII = /[\u00c0-\u1fff\u2c00-\ud7ff\ud840-\ud8bf\uf900-\uffff]/;
/** Korean has spaces, but joins its particles to the word before. */
const MATCHES_INSIDE_WORDS = new RegExp(`[${UNSPACED_BLOCKS}\\uac00-\\ud7a3]`, "u");
const SPACE_BESIDE_UNSPACED = new RegExp(` (?=[${UNSPACED_BLOCKS}])|(?<=[${UNSPACED_BLOCKS}]) `, "gu");
const HANDLES = /(?<!\w)@\w+(?:[.@-]\w+)*/g;

/** Finds the watches that a post matches, in a time that hardly depends on how many there are. */
export class Matcher {
  /** Token sequences, by the hash of their first token. */
  private readonly phrases = new Map<number, (Rule & { hashes: number[] })[]>();
  /** A bit for the low bits of each of those hashes, which spares nearly every token the look-up. */
  private readonly filter = new Int32Array(FILTER_BITS / 32);
  /** Words of scripts without spaces, by their first code unit. */
  private readonly substrings = new Map<number, (Rule & { text: string })[]>();
  private readonly handles = new Map<string, Rule[]>();

  constructor(watches: readonly Watch[]) {
    for (const watch of watches) {
      for (const word of watch.words) this.addRule(word, { watch, excludes: false });
      for (const word of watch.exclude) this.addRule(word, { watch, excludes: true });
    }
  }

  /** Their names, with `all` first. */
  match(post: MatchedPost, features: HashedTokens): readonly string[] {
    const hits: Rule[] = [];
    if (this.phrases.size + this.substrings.size > 0) this.findWords(features, hits);
    if (this.handles.size > 0 && post.text.includes("@")) this.findHandles(post.text, hits);
    if (hits.length === 0) return ONLY_ALL;
    const names = [ALL.name];
    for (const { watch } of hits) {
      if (!names.includes(watch.name) && passesFilters(post, watch) && !isExcluded(watch, hits)) names.push(watch.name);
    }
    return names;
  }

  private addRule(word: string, rule: Rule): void {
    if (isHandle(word)) return append(this.handles, word.toLowerCase(), rule);
    const tokens = foldAccents(tokenize(word).tokens);
    if (MATCHES_INSIDE_WORDS.test(tokens)) {
      const text = tokens.replace(SPACE_BESIDE_UNSPACED, "");
      return append(this.substrings, text.charCodeAt(0), { ...rule, text });
    }
    for (const spelling of spellingsOf(tokens)) {
      const hashes = spelling.split(" ").map(hashToken);
      this.filter[(hashes[0] & (FILTER_BITS - 1)) >> 5] |= 1 << hashes[0];
      append(this.phrases, hashes[0], { ...rule, hashes });
    }
  }

  private findWords({ tokens, hashes }: HashedTokens, hits: Rule[]): void {
    if (!MAY_HAVE_LETTERS_BEYOND_ASCII.test(tokens)) return this.findPhrases(hashes, hits);
    const folded = foldAccents(tokens);
    this.findPhrases(folded === tokens ? hashes : Int32Array.from(folded.split(" "), hashToken), hits);
    if (this.substrings.size > 0 && MATCHES_INSIDE_WORDS.test(folded)) this.findSubstrings(folded, hits);
  }

  private findPhrases(hashes: Int32Array, hits: Rule[]): void {
    const { filter } = this;
    for (let at = 0; at < hashes.length; at++) {
      const hash = hashes[at];
      if ((filter[(hash & (FILTER_BITS - 1)) >> 5] & (1 << hash)) === 0) continue;
      for (const rule of this.phrases.get(hash) ?? []) {
        let same = 1;
        while (same < rule.hashes.length && rule.hashes[same] === hashes[at + same]) same++;
        if (same === rule.hashes.length && !hits.includes(rule)) hits.push(rule);
      }
    }
  }

  private findSubstrings(tokens: string, hits: Rule[]): void {
    const text = tokens.replace(SPACE_BESIDE_UNSPACED, "");
    for (let at = 0; at < text.length; at++) {
      for (const rule of this.substrings.get(text.charCodeAt(at)) ?? []) {
        if (text.startsWith(rule.text, at) && !hits.includes(rule)) hits.push(rule);
      }
    }
  }

  /** The tokenizer gives every mention the same token, so handles are looked for in the text. */
  private findHandles(text: string, hits: Rule[]): void {
    for (const handle of new Set(text.toLowerCase().match(HANDLES))) hits.push(...(this.handles.get(handle) ?? []));
  }
}

/** `air france` is also found as `air france's` and `#airfrance`. A hashtag is found only as itself. */
export function spellingsOf(tokens: string): string[] {
  return tokens.startsWith("#") ? [tokens] : [tokens, `${tokens}'s`, `#${tokens.replaceAll(" ", "")}`];
}

function isExcluded(watch: Watch, hits: Rule[]): boolean {
  return watch.exclude.length > 0 && hits.some((hit) => hit.excludes && hit.watch === watch);
}

function passesFilters({ lang, source }: MatchedPost, watch: Watch): boolean {
  if (watch.source !== null && watch.source !== source) return false;
  if (watch.lang === null) return true;
  return lang !== null && `${lang.toLowerCase().replaceAll("_", "-")}-`.startsWith(`${watch.lang}-`);
}

function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  lists.set(key, [...(lists.get(key) ?? []), item]);
}
