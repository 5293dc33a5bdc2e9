import { combine } from "../arrays/mix";
import { UNSPACED_BLOCKS } from "../text/characters";
import { hashToken } from "../text/hash";
import { TokenKind, type Tokens } from "../text/tokens";

export type HashedTokens = Tokens & { hashes: Int32Array };

const TERM_KINDS =
  (1 << TokenKind.word) | (1 << TokenKind.capitalised) | (1 << TokenKind.shouted) | (1 << TokenKind.hashtag);
const UNSPACED = new RegExp(`^[${UNSPACED_BLOCKS}]`, "u");
/** A quicker test that lets through every text with such a letter. */
const MAY_HAVE_UNSPACED = /[\u0e00-\u17ff\u3005-\u9fff\ud840-\ud8bf]/;

/**
 * The term that starts at each token, or null: a word or a hashtag. In a script without spaces a token is a letter, and
 * a term is two of them.
 */
export function termsOf({ tokens, kinds }: Tokens): (string | null)[] {
  return tokens.split(" ").map((token, at, all) => {
    if (!isTermKind(kinds[at])) return null;
    if (!isUnspaced(token)) return token;
    return isUnspaced(all[at + 1] ?? "") ? token + all[at + 1] : null;
  });
}

export function isUnspaced(term: string): boolean {
  return UNSPACED.test(term);
}

/**
 * Writes the hashes of the first terms that fit, and gives how many those are. A name, which is two capitalised words in
 * a row, is a term too, because it can be new when both words are old.
 */
export function hashTerms(features: HashedTokens, into: Int32Array): number {
  const { tokens, kinds, hashes } = features;
  // Most posts need no strings.
  const terms = MAY_HAVE_UNSPACED.test(tokens) ? termsOf(features) : undefined;
  let count = 0;
  for (let at = 0; at < kinds.length && count + 1 < into.length; at++) {
    if (!isTermKind(kinds[at]) || terms?.[at] === null) continue;
    into[count++] = terms === undefined ? hashes[at] : hashToken(terms[at] as string);
    if (endsName(kinds, at)) into[count++] = combine(hashes[at - 1], hashes[at]);
  }
  return count;
}

/** The term or name for which `hashTerms` gave this hash. */
export function termWithHash(features: HashedTokens, hash: number): string | undefined {
  const { kinds, hashes } = features;
  const terms = termsOf(features);
  for (const [at, term] of terms.entries()) {
    if (term !== null && hashToken(term) === hash) return term;
    if (endsName(kinds, at) && combine(hashes[at - 1], hashes[at]) === hash) return `${terms[at - 1]} ${term}`;
  }
  return undefined;
}

function endsName(kinds: Uint8Array, at: number): boolean {
  return at > 0 && kinds[at] === TokenKind.capitalised && kinds[at - 1] === TokenKind.capitalised;
}

function isTermKind(kind: number): boolean {
  return ((TERM_KINDS >> kind) & 1) === 1;
}
