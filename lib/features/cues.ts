import { hashFinish } from "../text/hash";
import { phraseHash } from "../text/lexicon/lexicon";
import { readSentiment } from "../text/lexicon/read-sentiment";
import { TokenKind } from "../text/tokens";
import type { FeatureBag } from "./feature-bag";
import type { Features } from "./features";

const Cue = { negatedToken: 1, word: 2, negatedWord: 3, face: 4, counts: 5, total: 6, last: 7, best: 8, worst: 9 };
const MAX_HITS = 3;
const MAX_SCORE = 7;

/**
 * Features from the lexicon: which words are negated, and how glad or sad the post reads. Through them, what a model
 * learns of one word or emoji carries over to others of the same valence that its corpus never held.
 */
export function addSentimentCues(features: Features, bag: FeatureBag): void {
  const { hits, score, negatedTokens } = readSentiment(features);
  for (const token of negatedTokens) bag.add(cueHash(Cue.negatedToken, features.hashes[token]), 1);
  if (hits.length === 0) return;
  let best = hits[0];
  let worst = hits[0];
  let glad = 0;
  for (const hit of hits) {
    const kind = features.kinds[hit.token];
    const wordCue = hit.negated ? Cue.negatedWord : Cue.word;
    const cue = kind === TokenKind.emoji || kind === TokenKind.emoticon ? Cue.face : wordCue;
    bag.add(cueHash(cue, hit.valence), 1);
    if (hit.weight > best.weight) best = hit;
    if (hit.weight < worst.weight) worst = hit;
    if (hit.weight > 0) glad++;
  }
  const last = hits[hits.length - 1];
  const counts = Math.min(glad, MAX_HITS) * (MAX_HITS + 1) + Math.min(hits.length - glad, MAX_HITS);
  bag.add(cueHash(Cue.counts, counts), 1);
  bag.add(cueHash(Cue.total, step(score)), 1);
  bag.add(cueHash(Cue.last, Math.sign(last.weight)), 1);
  if (best.weight > 0) bag.add(cueHash(Cue.best, step(best.weight)), 1);
  if (worst.weight < 0) bag.add(cueHash(Cue.worst, step(worst.weight)), 1);
}

function step(score: number): number {
  return Math.sign(score) * Math.min(Math.round(Math.abs(score)), MAX_SCORE);
}

function cueHash(cue: number, value: number): number {
  return hashFinish(phraseHash(hashFinish(cue), value));
}
