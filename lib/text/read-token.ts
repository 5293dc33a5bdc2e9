import { asciiSet, CharacterClass, classOf, codeAt, codesOf, isIn, lowerCaseOf, widthOf } from "./characters";
import { EXTENDS_WORD, startsLikeShape } from "./plain-tokens";
import { EMOJI_SHAPE, EMOTICON_SHAPE, HASHTAG_SHAPE, MENTION_SHAPE, RETWEET_SHAPE, URL_SHAPE } from "./shapes";
import type { TokenWriter } from "./token-writer";
import { TokenKind, wordKind } from "./tokens";

/** No text can spell these, because `<` is never part of a word. */
export const URL_TOKEN = "<url>";
export const MENTION_TOKEN = "<user>";
export const RETWEET_TOKEN = "<rt>";

const { lower, upper, digit, mark, unspaced, emoji, symbol, space } = CharacterClass;
const [SPACE, BANG, HASH, APOSTROPHE, QUESTION, AT] = codesOf(" !#'?@");
const KEYCAP = 0x20e3;
const NO_MATCH = -1;

const STARTS_EMOTICON = asciiSet(":;=<>()[]^-*@\\");
const JOINS_DIGITS = asciiSet(".,:");

/** Writes the token that starts at `at` in a normalised text, if one does, and returns where to go on. */
export function readToken(text: string, at: number, writer: TokenWriter): number {
  const code = codeAt(text, at);
  if (code === SPACE) return at + 1;
  const characterClass = classOf(code);
  if (characterClass <= digit) return readWord(text, at, writer);
  if (characterClass === symbol) return readSymbol(text, at, writer);
  if (characterClass === unspaced) return readSyllable(text, at, writer);
  if (characterClass === emoji) return readEmoji(text, at, writer);
  return at + widthOf(code);
}

/** A word or a number, unless it turns out to be the start of something longer. */
function readWord(text: string, start: number, writer: TokenWriter): number {
  let smalls = 0;
  let capitals = 0;
  let previousClass: number = space;
  let at = start;
  let code = codeAt(text, at);
  if (codeAt(text, at + 1) === KEYCAP && matchEnd(EMOJI_SHAPE, text, at) !== NO_MATCH)
    return readEmoji(text, at, writer);
  for (; ; at += widthOf(code), code = codeAt(text, at)) {
    const characterClass = classOf(code);
    if (characterClass === lower) smalls++;
    else if (characterClass === upper) capitals++;
    else if (characterClass > mark && !joins(code, previousClass, text, at + 1)) break;
    if (characterClass === digit) writer.write(code);
    else writer.writeFolded(lowerCaseOf(code));
    previousClass = characterClass;
  }
  if (mayBeMoreThanWord(text, start, at)) {
    const end = rereadWord(text, start, at, writer);
    if (end !== NO_MATCH) return end;
  }
  writer.endToken(wordKind(capitals, smalls, classOf(codeAt(text, start)) === upper));
  return at;
}

/** Whether punctuation stays inside a word, as in `can't`, `3.14` and `10:30`. */
function joins(code: number, previousClass: number, text: string, next: number): boolean {
  if (code === APOSTROPHE) return classOf(codeAt(text, next)) <= upper;
  return previousClass === digit && isIn(JOINS_DIGITS, code) && classOf(codeAt(text, next)) === digit;
}

/** A cheap test that spares nearly every word the patterns of `rereadWord`. */
function mayBeMoreThanWord(text: string, start: number, end: number): boolean {
  if (startsLikeShape(lowerCaseOf(text.charCodeAt(start)), end - start)) return true;
  return isIn(EXTENDS_WORD, codeAt(text, end)) && (end - start === 1 || codeAt(text, end + 1) !== SPACE);
}

/** Replaces the word just written, if a URL, a mention, a face or a retweet mark starts where it does. */
function rereadWord(text: string, start: number, wordEnd: number, writer: TokenWriter): number {
  for (const [shape, kind, placeholder] of WORD_LIKE_SHAPES) {
    const end = matchEnd(shape, text, start);
    if (end < wordEnd) continue;
    writer.rewind();
    if (placeholder === undefined) return copyFolded(text, start, end, kind, writer);
    writer.writeToken(placeholder, kind);
    return end;
  }
  return NO_MATCH;
}

const WORD_LIKE_SHAPES: [shape: RegExp, kind: number, placeholder?: string][] = [
  [URL_SHAPE, TokenKind.url, URL_TOKEN],
  [MENTION_SHAPE, TokenKind.mention, MENTION_TOKEN],
  [RETWEET_SHAPE, TokenKind.retweet, RETWEET_TOKEN],
  [EMOTICON_SHAPE, TokenKind.emoticon],
];

/** A mention, a hashtag, a face, or else a run of punctuation. */
function readSymbol(text: string, start: number, writer: TokenWriter): number {
  const code = codeAt(text, start);
  let end: number;
  if (code === AT && (end = matchEnd(MENTION_SHAPE, text, start)) !== NO_MATCH) {
    writer.writeToken(MENTION_TOKEN, TokenKind.mention);
    return end;
  }
  if (code === HASH && (end = matchEnd(HASHTAG_SHAPE, text, start)) !== NO_MATCH) {
    return copyFolded(text, start, end, TokenKind.hashtag, writer);
  }
  if (isIn(STARTS_EMOTICON, code) && (end = matchEnd(EMOTICON_SHAPE, text, start)) !== NO_MATCH) {
    return copyFolded(text, start, end, TokenKind.emoticon, writer);
  }
  if (codeAt(text, start + 1) === KEYCAP && matchEnd(EMOJI_SHAPE, text, start) !== NO_MATCH) {
    return readEmoji(text, start, writer);
  }
  return readPunctuation(text, start, writer);
}

/** A run of one symbol. Any mixture of `!` and `?` is `?!`. */
function readPunctuation(text: string, start: number, writer: TokenWriter): number {
  const code = codeAt(text, start);
  let end = start;
  while (codeAt(text, end) === code) end += widthOf(code);
  // The last of the run may be the eyes of a face, as in `::)`.
  if (end - start > 1 && isIn(STARTS_EMOTICON, code) && matchEnd(EMOTICON_SHAPE, text, end - 1) !== NO_MATCH) end--;
  if (!isBangOrQuestion(code) || !isBangOrQuestion(codeAt(text, end))) {
    return copyFolded(text, start, end, TokenKind.punctuation, writer);
  }
  while (isBangOrQuestion(codeAt(text, end))) end++;
  writer.writeToken("?!", TokenKind.punctuation);
  return end;
}

/** Where a script has no spaces, each letter with its marks is a token, and n-grams stand in for words. */
function readSyllable(text: string, start: number, writer: TokenWriter): number {
  let end = start + widthOf(codeAt(text, start));
  while (classOf(codeAt(text, end)) === mark) end += widthOf(codeAt(text, end));
  return copyFolded(text, start, end, TokenKind.word, writer);
}

function readEmoji(text: string, start: number, writer: TokenWriter): number {
  const end = matchEnd(EMOJI_SHAPE, text, start);
  writer.writeToken(text.slice(start, end), TokenKind.emoji);
  return end;
}

function copyFolded(text: string, start: number, end: number, kind: number, writer: TokenWriter): number {
  for (let at = start; at < end;) {
    const code = codeAt(text, at);
    if (kind === TokenKind.hashtag && classOf(code) === digit) writer.write(code);
    else writer.writeFolded(lowerCaseOf(code));
    at += widthOf(code);
  }
  writer.endToken(kind);
  return end;
}

function matchEnd(shape: RegExp, text: string, start: number): number {
  shape.lastIndex = start;
  return shape.test(text) ? shape.lastIndex : NO_MATCH;
}

function isBangOrQuestion(code: number): boolean {
  return code === BANG || code === QUESTION;
}
