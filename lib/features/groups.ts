import { combine } from "../arrays/mix";
import { TokenKind } from "../text/tokens";
import { addSentimentCues } from "./cues";
import type { FeatureBag } from "./feature-bag";
import { SURFACE_SIZE, type Features } from "./features";
import type { Extract, FeatureGroup } from "./group";
import { patterns } from "./patterns";
import type { FeatureGroupName, Recipe } from "./recipe";

// Arbitrary, but saved models depend on them.
const POST_START = 0x1b873593;
const POST_END = 0x6c078965;
const NGRAM_SEED = 0x3c6ef372;
const CHARS_SEED = 0x510e527f;
const SURFACE_SEED = 0x1f83d9ab;
const SPACE = 32;

function addWords({ hashes }: Features, bag: FeatureBag): void {
  bag.addEach(hashes, hashes.length);
}

/** Words as Nodarakis et al. have them: no placeholder, no hashtag, and punctuation only in runs. */
function addPlainWords({ tokens, hashes, kinds }: Features, bag: FeatureBag): void {
  const words = tokens.split(" ", hashes.length);
  for (let at = 0; at < words.length; at++) {
    const isLoneMark = kinds[at] === TokenKind.punctuation && words[at].length === 1;
    if (kinds[at] < TokenKind.hashtag && !isLoneMark) bag.add(hashes[at], 1);
  }
}

/** Runs of tokens, where the start and the end of the post count as tokens. */
function openNgrams({ ngrams: [shortest, longest] }: Recipe): Extract {
  return ({ hashes }, bag) => {
    const count = hashes.length;
    if (count === 0) return;
    for (let first = -1; first < count; first++) {
      let id = combine(NGRAM_SEED, first < 0 ? POST_START : hashes[first]);
      for (let last = first + 1; last <= count && last - first < longest; last++) {
        id = combine(id, last < count ? hashes[last] : POST_END);
        if (last - first + 1 >= shortest) bag.add(id, 1);
      }
    }
  };
}

/** Runs of UTF-16 units inside one token, with a space on either side of it. Placeholders have no spelling. */
function openChars({ charNgrams: [shortest, longest] }: Recipe): Extract {
  return ({ tokens, kinds }, bag) => {
    for (let token = 0, start = 0; token < kinds.length && start < tokens.length; token++) {
      const space = tokens.indexOf(" ", start);
      const end = space < 0 ? tokens.length : space;
      for (let first = start - 1; first < end && kinds[token] < TokenKind.url; first++) {
        let id = CHARS_SEED;
        for (let last = first; last <= end && last - first < longest; last++) {
          id = combine(id, last < start || last === end ? SPACE : tokens.charCodeAt(last));
          if (last - first + 1 >= shortest && last >= start) bag.add(id, 1);
        }
      }
      start = end + 1;
    }
  };
}

/** Binary weights would lose a count, so there each order of magnitude (0, 1, 2-3, 4-7, …) is a feature. */
function openSurface({ weighting }: Recipe): Extract {
  return ({ surface, hashes }, bag) => {
    if (hashes.length === 0) return;
    for (let at = 0; at < SURFACE_SIZE; at++) {
      const id = combine(SURFACE_SEED, at);
      if (weighting === "binary") bag.add(combine(id, Math.clz32(surface[at])), 1);
      else if (surface[at] > 0) bag.add(id, surface[at]);
    }
  };
}

export const GROUPS: Record<FeatureGroupName, FeatureGroup> = {
  words: { open: ({ plainWords }) => (plainWords ? addPlainWords : addWords) },
  ngrams: { open: openNgrams },
  chars: { auxiliary: true, open: openChars },
  patterns,
  surface: { auxiliary: true, open: openSurface },
  lexicon: { open: () => addSentimentCues },
};
