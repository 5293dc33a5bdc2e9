import { EMOJI_BLOCKS, UNSPACED_BLOCKS } from "../../../lib/text/characters";
import { normalise } from "../../../lib/text/normalise";
import * as shapes from "../../../lib/text/shapes";
import { TokenKind } from "../../../lib/text/tokens";

// The tokenizer's plain twin: a list of patterns, tried in order at each position, with a string for every token.

const { raw } = String;
const pattern = (source: string) => new RegExp(source, "uy");
const LETTER = raw`(?![${UNSPACED_BLOCKS}${EMOJI_BLOCKS}])\p{L}`;
const WORD_PART = raw`(?:${LETTER}|(?![${EMOJI_BLOCKS}])\p{Nd})`;
const WORD = pattern(raw`${WORD_PART}(?:${WORD_PART}|\p{M}|'(?=${LETTER})|(?<=\p{Nd})[.,:](?=\p{Nd}))*`);
const SYLLABLE = pattern(raw`(?=\p{L})[${UNSPACED_BLOCKS}]\p{M}*`);
const MIXED_RUN = pattern(raw`(?:!+\?|\?+!)[!?]*`);
const SYMBOL_RUN = pattern(raw`([^\p{Z}\p{C}\p{M}\ufffc\ufffd])\1*`);

function matchAt(shape: RegExp, text: string, at: number) {
  shape.lastIndex = at;
  return shape.exec(text)?.[0];
}

function spell(source: string) {
  const lower = Array.from(source, (character) => [...character.toLowerCase()][0]).join("");
  return lower.replaceAll("ς", "σ").replace(/(\P{Nd})\1{3,}/gu, "$1$1$1");
}

function wordKind(word: string) {
  const letters = word.match(/\p{L}/gu) ?? [];
  const capitals = letters.filter((letter) => /[\p{Lu}\p{Lt}]/u.test(letter));
  if (letters.length === 0) return TokenKind.number;
  if (letters.length > 1 && capitals.length === letters.length) return TokenKind.shouted;
  return /^[\p{Lu}\p{Lt}]/u.test(word) ? TokenKind.capitalised : TokenKind.word;
}

function tokenAt(text: string, at: number): { source: string; token: string; kind: number } | undefined {
  const word = matchAt(WORD, text, at);
  const rules: [RegExp, number, ((source: string) => string)?][] = [
    [shapes.EMOJI_SHAPE, TokenKind.emoji, (source) => source],
    [shapes.URL_SHAPE, TokenKind.url, () => "<url>"],
    [shapes.MENTION_SHAPE, TokenKind.mention, () => "<user>"],
    [shapes.RETWEET_SHAPE, TokenKind.retweet, () => "<rt>"],
    [shapes.HASHTAG_SHAPE, TokenKind.hashtag],
    [shapes.EMOTICON_SHAPE, TokenKind.emoticon],
    [WORD, word === undefined ? TokenKind.word : wordKind(word)],
    [SYLLABLE, TokenKind.word],
    [MIXED_RUN, TokenKind.punctuation, () => "?!"],
  ];
  for (const [shape, kind, spelling = spell] of rules) {
    const source = matchAt(shape, text, at);
    if (source === undefined || (kind !== TokenKind.emoji && source.length < (word?.length ?? 0))) continue;
    return { source, token: spelling(source), kind };
  }
  const run = matchAt(SYMBOL_RUN, text, at);
  if (run === undefined) return undefined;
  const endsInFace = run.length > 1 && matchAt(shapes.EMOTICON_SHAPE, text, at + run.length - 1) !== undefined;
  const source = endsInFace ? run.slice(0, -1) : run;
  return { source, token: spell(source), kind: TokenKind.punctuation };
}

export function plainTokenize(rawText: string) {
  const text = normalise(rawText);
  const found = [];
  for (let at = 0; at < text.length;) {
    const next = tokenAt(text, at);
    if (next !== undefined) found.push(next);
    at += next?.source.length ?? String.fromCodePoint(text.codePointAt(at)!).length;
  }
  return { tokens: found.map(({ token }) => token).join(" "), kinds: found.map(({ kind }) => kind) };
}
