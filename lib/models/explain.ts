import type { Features } from "../features/features";
import { hashToken } from "../text/hash";
import { TokenKind } from "../text/tokens";
import type { Explanation } from "./model";
import { bestOf } from "./shares";

const WORDS_SHOWN = 10;
/** Each word costs a pass over the post, so only the start of a very long one is explained. */
const TOKENS_READ = 500;
/** A pass costs a transformer far more. */
const TEXT_WORDS_READ = 40;
const CHARACTERS_READ = 1000;
/** A link, a word with its # or @, a face such as :-( or an emoji. */
const WORD = /(https?:\/\/\S+|[#@]?[\p{L}\p{N}][\p{L}\p{M}\p{N}_'’]*|[:;=]'?-?[()]|\p{Extended_Pictographic})/u;
const UNSPACED_SCRIPT = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
/** A token that the tokenizer never gives, so no model knows it. */
const BLANK = "\u0001";

/**
 * A word's weight is how far the log-odds of the best class fall when the word is blanked out. That works for every
 * kind of model, and credits a word with the n-grams and patterns that it is part of.
 */
export function decidingWords(features: Features, chancesOf: (features: Features) => number[]): Explanation["words"] {
  const best = bestOf(chancesOf(features));
  const words = features.tokens.split(" ", Math.min(features.kinds.length, TOKENS_READ));
  const chanceWithout = (word?: string): number => chancesOf(blankOut(features, words, word))[best];
  const distinct = [...new Set(words)];
  return strongest(distinct, chanceWithout(), distinct.map(chanceWithout));
}

/** The same for a model that reads text: each word is taken out in turn. Score `texts`, and pass their scores back. */
export function decidingWordsInText(text: string): {
  texts: string[];
  wordsFrom(chances: number[][]): Explanation["words"];
} {
  const pieces = text.slice(0, CHARACTERS_READ).split(WORD).flatMap(splitUnspaced);
  const wordOf = (piece: string): string => piece.toLowerCase();
  const words = [...new Set(pieces.filter((piece) => WORD.test(piece)).map(wordOf))].slice(0, TEXT_WORDS_READ);
  const without = (word: string): string => pieces.filter((piece) => wordOf(piece) !== word).join("");
  return {
    texts: [pieces.join(""), ...words.map(without)],
    wordsFrom([whole, ...others]) {
      const best = bestOf(whole);
      return strongest(
        words,
        whole[best],
        others.map((chances) => chances[best]),
      );
    },
  };
}

function splitUnspaced(piece: string): string[] {
  if (!UNSPACED_SCRIPT.test(piece)) return [piece];
  return Array.from(new Intl.Segmenter(undefined, { granularity: "word" }).segment(piece), ({ segment }) => segment);
}

function strongest(words: string[], chance: number, chancesWithout: number[]): Explanation["words"] {
  return words
    .map((word, at) => ({ word, weight: Number((logOdds(chance) - logOdds(chancesWithout[at])).toFixed(4)) }))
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
