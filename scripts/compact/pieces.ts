import { readFileSync } from "node:fs";
import { PREPARATIONS } from "../../lib/models/transformer/prepare-text";
import { getEmojiValences } from "../../lib/text/lexicon/lexicon";
import type { Piece } from "./trie";

export const UNKNOWN_ID = 3;
const SPECIAL = /^<(\/?s|pad|unk|mask)>$/;
const EMOJI = /^\p{Emoji_Presentation}$/u;
const EMOJI_BLOCKS = { first: 0x2300, last: 0x1faff };

export interface EncoderPiece extends Piece {
  /** The encoder's piece whose vector this one starts from. */
  encoderId: number;
}

/** The pieces of the encoder's tokenizer.json that a lower-case text can hold, and the emoji that it lacks. */
export function piecesOf(tokenizerPath: string): EncoderPiece[] {
  const { model } = JSON.parse(readFileSync(tokenizerPath, "utf8")) as { model: { vocab: [string, number][] } };
  const pieces = model.vocab
    .map(([text, score], encoderId) => ({ text: text.replace("▁", " "), score, encoderId }))
    .filter(({ text }) => text === text.toLowerCase() && !SPECIAL.test(text));
  const ids = new Map(pieces.map(({ text, encoderId }) => [text, encoderId]));
  const score = pieces.reduce((least, piece) => Math.min(least, piece.score), 0);
  const valences = getEmojiValences();
  for (let point = EMOJI_BLOCKS.first; point <= EMOJI_BLOCKS.last; point++) {
    const text = String.fromCodePoint(point);
    if (ids.has(text) || !(EMOJI.test(text) || valences.has(text))) continue;
    pieces.push({ text, score, encoderId: ids.get(PREPARATIONS["posts-1"](text)) ?? UNKNOWN_ID });
  }
  return pieces;
}
