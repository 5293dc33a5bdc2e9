import { asciiSet, codesOf, isIn } from "./characters";

// Tests on a text's code units, which tell a plain ASCII word or mark from the start of something longer.

/** Set in an ASCII letter that is small, and in the apostrophe. */
export const SMALL_BIT = 0x20;
/** After a word, these may show it to be the start of a URL, a mention or a face. */
export const EXTENDS_WORD = asciiSet(".:/_=-");

const [SPACE, APOSTROPHE, DOT, SMALL_A, SMALL_R, SMALL_X] = codesOf(" '.arx");
const ENDS_WORD = asciiSet(' !"#$%&()*+,;<>?@[]{}|~');
const SENTENCE_MARKS = asciiSet(",.!?");

export function isLoneMark(units: Uint16Array, at: number): boolean {
  return isIn(SENTENCE_MARKS, units[at]) && units[at + 1] === SPACE;
}

export function isLetter(code: number): boolean {
  return ((code | SMALL_BIT) - SMALL_A) >>> 0 < 26;
}

export function joinsLetters(units: Uint16Array, at: number): boolean {
  return units[at] === APOSTROPHE && isLetter(units[at + 1]);
}

/** `xD` is a face, and `RT` a retweet mark. */
export function startsLikeShape(firstSmall: number, length: number): boolean {
  return firstSmall === SMALL_X || (firstSmall === SMALL_R && length === 2);
}

/** Whether the letters from `start` up to `end` are surely a token, and all of it. */
export function isWholeWord(units: Uint16Array, start: number, end: number): boolean {
  if (startsLikeShape(units[start] | SMALL_BIT, end - start)) return false;
  if (isIn(ENDS_WORD, units[end])) return true;
  if (units[end] === DOT && units[end + 1] === DOT) return true;
  return isIn(EXTENDS_WORD, units[end]) && units[end + 1] === SPACE && end - start > 1;
}
