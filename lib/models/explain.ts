import type { Features } from "../features/features";
import { hashToken } from "../text/hash";
import { TokenKind } from "../text/tokens";
import type { Explanation } from "./model";
import { bestOf } from "./shares";

const WORDS_SHOWN = 10;
/** Each word costs a pass over the post, so only the start of a very long one is explained. */
const TOKENS_READ = 500;
/** A token that the tokenizer never gives, so no model knows it. */
const BLANK = "\u0001";

/**
 * A word's weight is how far the log-odds of the best class fall when the word is blanked out. That works for every
 * kind of model, and credits a word with the n-grams and patterns that it is part of.
 */
export function decidingWords(features: Features, chancesOf: (features: Features) => number[]): Explanation["words"] {
  const best = bestOf(chancesOf(features));
  const words = features.tokens.split(" ", Math.min(features.kinds.length, TOKENS_READ));
  const oddsWithout = (word?: string): number => logOdds(chancesOf(blankOut(features, words, word))[best]);
  const whole = oddsWithout();
  return [...new Set(words)]
    .map((word) => ({ word, weight: Number((whole - oddsWithout(word)).toFixed(4)) }))
    .filter(({ weight }) => weight !== 0)
    .sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight))
    .slice(0, WORDS_SHOWN);
}

function blankOut({ hashes, kinds, surface }: Features, words: string[], blanked?: string): Features {
  return {
    tokens: words.map((word) => (word === blanked ? BLANK : word)).join(" "),
    hashes: Int32Array.from(words, (word, at) => (word === blanked ? hashToken(BLANK) : hashes[at])),
    kinds: Uint8Array.from(words, (word, at) => (word === blanked ? TokenKind.word : kinds[at])),
    surface,
  };
}

function logOdds(chance: number): number {
  const margin = 1e-12;
  return Math.log((chance + margin) / (1 - chance + margin));
}
