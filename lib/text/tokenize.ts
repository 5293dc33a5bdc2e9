import { normalise } from "./normalise";
import { readToken } from "./read-token";
import { TokenWriter } from "./token-writer";
import type { Tokens } from "./tokens";

export { MENTION_TOKEN, RETWEET_TOKEN, URL_TOKEN } from "./read-token";

/** Every model records this. Raise it with any change to the tokens, kinds or hashes that some text gives. */
export const TOKENIZER_VERSION = 1;

const sharedWriter = new TokenWriter(4096);

function writerFor(text: string): TokenWriter {
  return text.length <= sharedWriter.capacity ? sharedWriter : new TokenWriter(text.length);
}

/** Splits a post into normalised, lower-case tokens, in one pass. docs/text.md gives the rules. */
export function tokenize(rawText: string): Tokens {
  const text = normalise(rawText);
  const writer = writerFor(text);
  for (let at = 0; at < text.length;) at = readToken(text, at, writer);
  return writer.finish();
}

/** The normalised text, with a space in place of each token that `isUnwanted`. */
export function removeTokens(rawText: string, isUnwanted: (token: string, kind: number) => boolean): string {
  const text = normalise(rawText);
  const writer = writerFor(text);
  let kept = "";
  for (let at = 0; at < text.length;) {
    const end = readToken(text, at, writer);
    const token = writer.position > 0 ? writer.finish() : undefined;
    kept += token !== undefined && isUnwanted(token.tokens, token.kinds[0]) ? " " : text.slice(at, end);
    at = end;
  }
  return kept;
}
