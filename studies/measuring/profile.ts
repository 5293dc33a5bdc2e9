import { str as crc32 } from "crc-32";
import type { PostSource } from "../../lib/sources/source";
import { hashToken } from "../../lib/text/hash";
import { stopWords } from "../../lib/text/stop-words";
import { tokenize } from "../../lib/text/tokenize";
import { TokenKind } from "../../lib/text/tokens";
import { HOUR } from "../charts/line-chart";

const TOP_TERMS = 60;
const WORD_KINDS = new Set<number>([TokenKind.word, TokenKind.capitalised, TokenKind.shouted, TokenKind.hashtag]);

export interface Profile {
  posts: number;
  /** Posts whose tokens an earlier one had. */
  repeats: number;
  /** Each number of words that occurs, rising, with its number of posts. */
  lengths: [words: number, posts: number][];
  /** Commonest first. `hours` counts the dated posts by hour since 1970. */
  classes: { label: string | null; posts: number; terms: [string, number][]; hours: [number, number][] }[];
}

interface ClassCounts {
  posts: number;
  terms: Map<string, number>;
  hours: Map<number, number>;
}

export async function profileOf(source: PostSource, onProgress: (fraction: number) => void): Promise<Profile> {
  const seen = new Set<number>();
  const lengths = new Map<number, number>();
  const classes = new Map<string | null, ClassCounts>();
  let total = 0;
  for await (const { posts, progress = 0 } of source) {
    for (const { text, label, createdAt } of posts) {
      const counts: ClassCounts = classes.get(label) ?? { posts: 0, terms: new Map(), hours: new Map() };
      classes.set(label, counts);
      const { tokens, kinds } = tokenize(text);
      const words = tokens.split(" ").filter((_, at) => WORD_KINDS.has(kinds[at]));
      counts.posts++;
      for (const word of words) raise(counts.terms, word);
      if (createdAt !== null) raise(counts.hours, Math.floor(createdAt / HOUR));
      raise(lengths, words.length);
      // 52 bits, as 32 would find hundreds of false repeats among a million posts.
      seen.add(hashToken(tokens) * 2 ** 20 + (crc32(tokens) >>> 12));
    }
    total += posts.length;
    onProgress(progress);
  }
  const profiled = [...classes].map(([label, { posts, terms, hours }]) => ({
    label,
    posts,
    terms: topTerms(terms),
    hours: [...hours],
  }));
  return {
    posts: total,
    repeats: total - seen.size,
    lengths: [...lengths].sort((a, b) => a[0] - b[0]),
    classes: profiled.sort((a, b) => b.posts - a.posts),
  };
}

export function raise<Key>(counts: Map<Key, number>, key: Key, by = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + by);
}

function topTerms(terms: Map<string, number>): [string, number][] {
  const [english, spanish] = [stopWords("en"), stopWords("es")];
  const telling = [...terms].filter(([term]) => term.length > 1 && !english.has(term) && !spanish.has(term));
  return telling.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).slice(0, TOP_TERMS);
}
