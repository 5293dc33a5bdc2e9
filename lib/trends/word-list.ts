// A watch's words as a person types them, which is the short form of a query.
import { InputError } from "../errors";
import { ENDS_IN_WILDCARD } from "./query";

/** Up to the next comma that is outside a quoted phrase, and outside an amount such as `$1,000` or `10,000`. */
const ENTRY = /(?:\s*-?["“][^"”]*["”](?=\s*(?:,|$))|(?:\p{Sc}\d{1,3}(?:,\d{3}(?!\d))+|\d,0\d\d(?!\d)|[^,])+)/gu;
const EXCLUSION = /^-(?=[\p{L}\p{Extended_Pictographic}#@$"“])/u;
const QUOTED = /^["“„«]([^"“”»]+)["“”»]$/;
const SEVERAL_TAGS = /^[#@]\S+( [#@]\S+)+$/;
const QUERY_SYNTAX = /(^| )(AND|OR|NOT) | -[\p{L}#@"]|["“][^"”]+["”]/u;

export function splitEntries(text: string): string[] {
  return (text.match(ENTRY) ?? []).map((entry) => entry.trim()).filter(Boolean);
}

export function distinctWords(words: string[]): string[] {
  return [...new Set(words.map((word) => word.toWellFormed().replace(/\s+/g, " ").trim()))].filter(Boolean);
}

/** Reads `-iced` as an exclusion and `"air france"` as a phrase. Refuses an entry that only a query can express. */
export function readEntries(words: string[], exclude: string[]): { words: string[]; exclude: string[] } {
  const entries = distinctWords(words);
  const excluded = [...distinctWords(exclude), ...entries.filter((entry) => EXCLUSION.test(entry))];
  return {
    words: entries.filter((entry) => !EXCLUSION.test(entry)).map(phraseOf),
    exclude: excluded.map((entry) => phraseOf(entry.replace(EXCLUSION, ""))),
  };
}

export function needsQuotes(phrase: string): boolean {
  return [EXCLUSION, SEVERAL_TAGS, QUERY_SYNTAX].some((pattern) => pattern.test(phrase));
}

function phraseOf(entry: string): string {
  const phrase = QUOTED.exec(entry)?.[1];
  if (phrase !== undefined && !ENDS_IN_WILDCARD.test(phrase)) return phrase;
  if (SEVERAL_TAGS.test(entry)) {
    throw new InputError(
      `${JSON.stringify(entry)} would match only where they stand in a row. For any of them, give each as a word of its own. For all of them, give it as a query.`,
    );
  }
  if (QUERY_SYNTAX.test(entry) || ENDS_IN_WILDCARD.test(entry)) {
    throw new InputError(
      `${JSON.stringify(entry)} reads like a query, but was given as one phrase to look for. Give it as a query (--query).`,
    );
  }
  return entry;
}
