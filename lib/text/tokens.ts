/** What a token is. The numbers travel on topics: add kinds, never renumber them. */
export const TokenKind = {
  word: 0,
  /** A word that began with a capital letter. */
  capitalised: 1,
  /** A word of two or more letters, all capitals. */
  shouted: 2,
  number: 3,
  punctuation: 4,
  emoticon: 5,
  emoji: 6,
  hashtag: 7,
  url: 8,
  mention: 9,
  retweet: 10,
} as const;

export function wordKind(capitals: number, smalls: number, startsWithCapital: boolean): number {
  if (capitals === 0) return smalls === 0 ? TokenKind.number : TokenKind.word;
  if (capitals > 1 && smalls === 0) return TokenKind.shouted;
  return startsWithCapital ? TokenKind.capitalised : TokenKind.word;
}

/** A post's text as `clean` leaves it. */
export interface Tokens {
  /** The tokens, normalised and in lower case, with one space between them. No token holds a space. */
  tokens: string;
  /** One `TokenKind` per token. */
  kinds: Uint8Array;
}
