import type { Watch } from "../../schemas/records";
import { InputError } from "../errors";
import { tokenize } from "../text/tokenize";
import { TokenKind } from "../text/tokens";

export type { Watch };

export const MAX_WATCHES = 100;
/** Of one watch, its exclusions included. */
export const MAX_WORDS = 50;
export const MAX_WORD_LENGTH = 100;
export const MAX_NAME_LENGTH = 40;

/** The watch that always exists, and that every post matches. */
export const ALL: Watch = { name: "all", words: [], exclude: [], lang: null, source: null };

/** What a user gives to make a watch. */
export type WatchRequest = Pick<Watch, "name" | "words"> & Partial<Watch>;

const NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]*$/u;
const LANGUAGE = /^[a-z]{2,3}(-[a-z0-9]{1,8}){0,3}$/;
const HANDLE = /^@\w+([.@-]\w+)*$/;
const PLACEHOLDER_KINDS: number[] = [TokenKind.url, TokenKind.mention, TokenKind.retweet];

export function isHandle(word: string): boolean {
  return HANDLE.test(word);
}

/** Checks a request against the limits, and tidies it. Throws an `InputError` that says what is wrong. */
export function toWatch(request: WatchRequest): Watch {
  const name = request.name.normalize("NFC");
  if (name === ALL.name) throw new InputError('The watch "all" always exists, and cannot be changed.');
  if (name.length > MAX_NAME_LENGTH || !NAME.test(name)) {
    throw new InputError(
      `A watch's name has 1 to ${MAX_NAME_LENGTH} letters, digits, dots, hyphens or underscores, and starts with a letter or digit.`,
    );
  }
  const words = distinctWords(request.words);
  const exclude = distinctWords(request.exclude ?? []);
  const count = words.length + exclude.length;
  if (words.length === 0) throw new InputError(`The watch "${name}" needs at least one word, phrase or hashtag.`);
  if (count > MAX_WORDS) {
    throw new InputError(`The watch "${name}" has ${count} words and exclusions, and the limit is ${MAX_WORDS}.`);
  }
  [...words, ...exclude].forEach(checkWord);
  const lang = request.lang?.trim().toLowerCase().replaceAll("_", "-") || null;
  if (lang !== null && !LANGUAGE.test(lang)) throw new InputError("A watch's language is a tag such as en or pt-BR.");
  const source = request.source?.trim().toWellFormed() || null;
  if (source !== null && source.length > MAX_NAME_LENGTH) {
    throw new InputError(`A watch's source, such as bluesky or file, has at most ${MAX_NAME_LENGTH} characters.`);
  }
  return { name, words, exclude, lang, source };
}

/** Throws when adding a watch of this name would pass the limit. Replacing one never does. */
export function checkRoomFor(name: string, watches: Watch[]): void {
  if (watches.filter((other) => other.name !== name && other.name !== ALL.name).length < MAX_WATCHES) return;
  throw new InputError(`There are already ${MAX_WATCHES} watches, which is the limit. Remove one first.`);
}

function distinctWords(words: string[]): string[] {
  return [...new Set(words.map((word) => word.toWellFormed().replace(/\s+/g, " ").trim()))].filter(Boolean);
}

function checkWord(word: string): void {
  if (word.length > MAX_WORD_LENGTH) {
    throw new InputError(`A watch's word or phrase has at most ${MAX_WORD_LENGTH} characters, not ${word.length}.`);
  }
  if (isHandle(word)) return;
  const { kinds } = tokenize(word);
  if (kinds.length === 0) throw new InputError(`${JSON.stringify(word)} has nothing to match.`);
  if (kinds.some((kind) => PLACEHOLDER_KINDS.includes(kind))) {
    throw new InputError(
      `${JSON.stringify(word)} cannot be watched: links and retweet marks are not matched, and an @handle must stand alone.`,
    );
  }
}
