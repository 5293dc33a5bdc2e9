import { InputError } from "../errors";
import { tokenize } from "../text/tokenize";
import { TokenKind } from "../text/tokens";

/** Of one watch, its exclusions included. */
export const MAX_WORDS = 50;
export const MAX_WORD_LENGTH = 100;

/** A word, phrase, hashtag or handle. */
export interface Term {
  kind: "term";
  text: string;
  /** Whether its last word may go on, as `delay*` does in `delayed`. */
  isPrefix: boolean;
}

const HANDLE = /^@\w+([.@-]\w+)*$/;
const PLACEHOLDER_KINDS: number[] = [TokenKind.url, TokenKind.mention, TokenKind.retweet];
const ENDS_IN_TWO_LETTERS = /[\p{L}\p{N}_]\p{M}*[\p{L}\p{M}\p{N}_]$/u;

export function termOf(text: string): Term {
  return { kind: "term", text, isPrefix: false };
}

export function isHandle(word: string): boolean {
  return HANDLE.test(word);
}

/** Throws an `InputError` for a term that is too long, or that no post could match. */
export function checkTerm({ text, isPrefix }: Term): void {
  if (text.length > MAX_WORD_LENGTH) {
    throw new InputError(`A watch's word or phrase has at most ${MAX_WORD_LENGTH} characters, not ${text.length}.`);
  }
  if (isPrefix && !ENDS_IN_TWO_LETTERS.test(text)) throw new InputError("A * needs two letters or digits before it.");
  if (isHandle(text)) return;
  const { kinds } = tokenize(text);
  if (kinds.length === 0) throw new InputError(`${JSON.stringify(text)} has nothing to match.`);
  if (kinds.some((kind) => PLACEHOLDER_KINDS.includes(kind))) {
    throw new InputError(
      `${JSON.stringify(text)} cannot be watched: links and retweet marks are not matched, and an @handle must stand alone.`,
    );
  }
}
