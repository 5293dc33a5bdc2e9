import { hashToken } from "../text/hash";
import { TokenKind } from "../text/tokens";
import { Surface, SURFACE_SIZE } from "./features";

const MAX_COUNT = 255;
/** Every punctuation token that holds one of the counted marks: the tokenizer cuts a run back to three. */
const MARK_TOKENS = ["?!", ...Array.from('!?"').flatMap((mark) => [1, 2, 3].map((length) => mark.repeat(length)))];
const MARKS_BY_HASH = new Map(
  MARK_TOKENS.map((token) => {
    const countOf = (mark: string): number => token.split(mark).length - 1;
    return [hashToken(token), { exclamations: countOf("!"), questions: countOf("?"), quotes: countOf('"') }];
  }),
);

/** A post's `Features.surface`, from its tokens' kinds and hashes. */
export function surfaceOf(kinds: Uint8Array, hashes: Int32Array): Uint8Array {
  const sums = { words: 0, capitalised: 0, exclamations: 0, questions: 0, quotes: 0 };
  for (let token = 0; token < kinds.length; token++) {
    const kind = kinds[token];
    if (kind <= TokenKind.shouted) {
      sums.words++;
      sums.capitalised += Math.sign(kind);
    } else if (kind === TokenKind.punctuation) {
      const marks = MARKS_BY_HASH.get(hashes[token]);
      if (marks === undefined) continue;
      sums.exclamations += marks.exclamations;
      sums.questions += marks.questions;
      sums.quotes += marks.quotes;
    }
  }
  const surface = new Uint8Array(SURFACE_SIZE);
  surface[Surface.words] = Math.min(sums.words, MAX_COUNT);
  surface[Surface.capitalised] = Math.min(sums.capitalised, MAX_COUNT);
  surface[Surface.exclamations] = Math.min(sums.exclamations, MAX_COUNT);
  surface[Surface.questions] = Math.min(sums.questions, MAX_COUNT);
  surface[Surface.quotes] = Math.min(sums.quotes, MAX_COUNT);
  return surface;
}
