import { hashToken } from "../hash";
import { TokenKind } from "../tokens";
import { getLexicon, phraseHash } from "./lexicon";

/** A word, phrase or face of the lexicon, as found in a post. */
export interface Hit {
  /** The position of its first token. */
  token: number;
  /** As listed. */
  valence: number;
  negated: boolean;
  /** What it counts for here, after negation, intensifiers, capitals and "but". */
  weight: number;
}

export interface Reading {
  hits: Hit[];
  /** The sum of the hits' weights. */
  score: number;
  /** The tokens that stand within reach of a negation. */
  negatedTokens: number[];
}

/** In tokens. Punctuation, a face and "but" end a negation sooner. */
const NEGATION_REACH = 4;
/** "Not good" is nearly as bad as "bad", while "not bad" is only fairly good. */
const NEGATED_PRAISE = -0.75;
const NEGATED_BLAME = -0.5;
const SHOUTING = 1.3;
const BEFORE_BUT = 0.5;
const BUT = hashToken("but");
const AND = hashToken("and");

/** Finds the lexicon's entries among a post's tokens, and weighs each in its context. */
export function readSentiment({ hashes, kinds }: { hashes: Int32Array; kinds: Uint8Array }): Reading {
  const { valences, negators, falseNegations, intensifiers } = getLexicon();
  const hits: Hit[] = [];
  const negatedTokens: number[] = [];
  let reach = 0;
  let intensity = 1;
  let hitsBeforeBut = 0;
  for (let token = 0; token < hashes.length; token++) {
    const hash = hashes[token];
    if (kinds[token] > TokenKind.number || hash === BUT || hash === AND) reach = 0;
    if (hash === BUT) hitsBeforeBut = hits.length;
    const negated = reach-- > 0;
    if (negated) negatedTokens.push(token);

    const phrase = token + 1 < hashes.length ? phraseHash(hash, hashes[token + 1]) : 0;
    const phraseValence = valences.get(phrase);
    const valence = phraseValence ?? valences.get(hash);
    if (valence === undefined) {
      if (negators.has(hash)) reach = falseNegations.has(phrase) ? 0 : NEGATION_REACH;
      intensity = intensifiers.get(hash) ?? 1;
      continue;
    }
    const negation = valence > 0 ? NEGATED_PRAISE : NEGATED_BLAME;
    const weight = valence * (negated ? negation : intensity) * (kinds[token] === TokenKind.shouted ? SHOUTING : 1);
    hits.push({ token, valence, negated, weight });
    if (phraseValence !== undefined) token++;
    intensity = 1;
  }
  for (let index = 0; index < hitsBeforeBut; index++) hits[index].weight *= BEFORE_BUT;
  return { hits, score: hits.reduce((sum, { weight }) => sum + weight, 0), negatedTokens };
}
