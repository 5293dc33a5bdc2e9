import type { SectionReader, Sections } from "../arrays/sections";
import { foldAccents } from "../text/accents";
import { hashToken } from "../text/hash";
import { stopWords } from "../text/stop-words";
import { TokenKind } from "../text/tokens";
import type { Features } from "./features";
import type { Recipe } from "./recipe";

const STOP_WORDS = "features.stopWords";

/** The model keeps its stop words, as hashes, so that a later change to the lists cannot change its answers. */
export function selectionSections(recipe: Recipe): Sections {
  if (recipe.stopWords.length === 0) return {};
  const words = recipe.stopWords.flatMap((language) => [...stopWords(language)]);
  const hashes = words.map((word) => hashToken(recipe.foldAccents ? foldAccents(word) : word));
  return { [STOP_WORDS]: Int32Array.from(new Set(hashes)).sort() };
}

/** Gives a post with only the tokens that the recipe keeps, spelled as it wants them. */
export function openSelection(recipe: Recipe, sections: SectionReader): (features: Features) => Features {
  const stopHashes = new Set(recipe.stopWords.length === 0 ? [] : sections.get(STOP_WORDS, "i32").subarray(0, 1 << 20));
  const removedKinds = new Set<number>();
  if (recipe.removeDigits) removedKinds.add(TokenKind.number);
  if (recipe.removeUrls) removedKinds.add(TokenKind.url);
  if (recipe.removePunctuation) removedKinds.add(TokenKind.punctuation);
  if (stopHashes.size + removedKinds.size === 0 && !recipe.foldAccents) return (features) => features;

  function respell(token: string, kind: number): string {
    const folded = recipe.foldAccents ? foldAccents(token) : token;
    const isWord = kind <= TokenKind.shouted || kind === TokenKind.hashtag;
    return recipe.removeDigits && isWord ? folded.replace(/\p{Nd}/gu, "") : folded;
  }

  return ({ tokens, kinds, hashes, surface }) => {
    const kept = { tokens: [] as string[], kinds: [] as number[], hashes: [] as number[] };
    const words = tokens.split(" ", kinds.length);
    for (let at = 0; at < words.length; at++) {
      if (removedKinds.has(kinds[at])) continue;
      const word = respell(words[at], kinds[at]);
      const hash = word === words[at] ? hashes[at] : hashToken(word);
      if (word === "" || stopHashes.has(hash)) continue;
      kept.tokens.push(word);
      kept.kinds.push(kinds[at]);
      kept.hashes.push(hash);
    }
    return {
      tokens: kept.tokens.join(" "),
      kinds: new Uint8Array(kept.kinds),
      hashes: new Int32Array(kept.hashes),
      surface,
    };
  };
}
