import { hashFinish } from "../text/hash";
import { phraseHash } from "../text/lexicon/lexicon";
import { readSentiment } from "../text/lexicon/read-sentiment";
import { TokenKind } from "../text/tokens";
import type { Features } from "./features";

const Cue = { negatedToken: 1, word: 2, negatedWord: 3, face: 4, counts: 5, total: 6, last: 7, best: 8, worst: 9 };
const MOST_HITS = 3;
const MOST_SCORE = 7;

/** `first` and `length` give the tokens that the cue stems from, for explanations. */
export type EmitCue = (hash: number, first: number, length: number) => void;

/**
 * Features from the lexicon: which words are negated, and how glad or sad the post reads. Through them, what a model
 * learns of one word or emoji carries over to others of the same valence that its corpus never held.
 */
export function sentimentCues(features: Features, emit: EmitCue): void {
  const { hits, score, negatedTokens } = readSentiment(features);
  for (const token of negatedTokens) emit(cueHash(Cue.negatedToken, features.hashes[token]), token, 1);
  if (hits.length === 0) return;
  let best = hits[0];
  let worst = hits[0];
  let glad = 0;
  for (const hit of hits) {
    const kind = features.kinds[hit.token];
    const wordCue = hit.negated ? Cue.negatedWord : Cue.word;
    const cue = kind === TokenKind.emoji || kind === TokenKind.emoticon ? Cue.face : wordCue;
    emit(cueHash(cue, hit.valence), hit.token, hit.length);
    if (hit.weight > best.weight) best = hit;
    if (hit.weight < worst.weight) worst = hit;
    if (hit.weight > 0) glad++;
  }
  const strongest = score >= 0 ? best : worst;
  const last = hits[hits.length - 1];
  const counts = Math.min(glad, MOST_HITS) * (MOST_HITS + 1) + Math.min(hits.length - glad, MOST_HITS);
  emit(cueHash(Cue.counts, counts), strongest.token, strongest.length);
  emit(cueHash(Cue.total, step(score)), strongest.token, strongest.length);
  emit(cueHash(Cue.last, Math.sign(last.weight)), last.token, last.length);
  if (best.weight > 0) emit(cueHash(Cue.best, step(best.weight)), best.token, best.length);
  if (worst.weight < 0) emit(cueHash(Cue.worst, step(worst.weight)), worst.token, worst.length);
}

function step(score: number): number {
  return Math.sign(score) * Math.min(Math.round(Math.abs(score)), MOST_SCORE);
}

function cueHash(cue: number, value: number): number {
  return hashFinish(phraseHash(hashFinish(cue), value));
}
