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

function scan(rawText: string): TokenWriter {
  const text = normalise(rawText);
  const writer = writerFor(text);
  writer.load(text);
  let at = writer.writePlainTokens(0);
  while (at < text.length) at = writer.writePlainTokens(readToken(text, at, writer));
  return writer;
}

/** Splits a post into normalised, lower-case tokens, in one pass. docs/text.md gives the rules. */
export function tokenize(rawText: string): Tokens {
  return scan(rawText).finish();
}

/** `tokenize`, with each token's `hashToken` from the same pass. */
export function tokenizeAndHash(rawText: string): Tokens & { hashes: Int32Array } {
  const writer = scan(rawText);
  const hashes = writer.copyHashes();
  const { tokens, kinds } = writer.finish();
  return { tokens, kinds, hashes };
}

/** The normalised text, with a space in place of each token that `isUnwanted`. */
export function removeTokens(rawText: string, isUnwanted: (token: string, kind: number) => boolean): string {
  const text = normalise(rawText);
  const writer = writerFor(text);
  let kept = "";
  for (let at = 0; at < text.length;) {
    const end = readToken(text, at, writer);
    const token = writer.isEmpty ? undefined : writer.finish();
    kept += token !== undefined && isUnwanted(token.tokens, token.kinds[0]) ? " " : text.slice(at, end);
    at = end;
  }
  return kept;
}
