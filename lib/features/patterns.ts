import { withRoom } from "../arrays/growing";
import { combine } from "../arrays/mix";
import type { SectionReader, Sections } from "../arrays/sections";
import { TokenKind } from "../text/tokens";
import { assignColumns } from "./assign-columns";
import type { Features } from "./features";
import type { Extract, FeatureGroup } from "./group";
import type { Recipe } from "./recipe";

export type WordClass = "high-frequency" | "content" | "regular";
type Bounds = Pick<Recipe, "highFrequency" | "contentFrequency" | "patternOverlap">;

const HIGH_FREQUENCY_WORDS = "features.patterns.highFrequency";
const REGULAR_WORDS = "features.patterns.regular";
/** No corpus has more words of either class, and a `Set` cannot hold many more. */
const MAX_WORDS = 1 << 23;

const MAX_HIGH_FREQUENCY_WORDS = 6;
const MAX_SLOTS = 5;
/** What a match counts for when regular words stand inside it. */
const APPROXIMATE_MATCH = 0.1;

// Arbitrary, but saved models depend on them.
const PATTERN_SEED = 0x5be0cd19;
const SLOT = 0x243f6a88;
const ANY_HASHTAG = 0x13198a2e;

/** A word's class, from how often it occurs per million words. */
export function wordClassOf(
  perMillion: number,
  { highFrequency, contentFrequency, patternOverlap }: Bounds,
): WordClass {
  const isFrequent = perMillion > highFrequency;
  const isContent = perMillion < contentFrequency;
  if (!isFrequent) return isContent ? "content" : "regular";
  if (!isContent) return "high-frequency";
  if (patternOverlap !== "midpoint") return patternOverlap;
  return perMillion < (highFrequency + contentFrequency) / 2 ? "high-frequency" : "content";
}

/** Punctuation, links, mentions, hashtags and retweet marks are high-frequency words however rare they are. */
function isAlwaysHighFrequency(kind: number): boolean {
  return kind === TokenKind.punctuation || kind >= TokenKind.hashtag;
}

/** Lists the words that are not content words. Any other word is one, whether it was seen in training or not. */
function classifyWords(posts: Iterable<Features>, bounds: Bounds): Sections {
  let words = new Int32Array(4096);
  let wordCount = 0;
  for (const { hashes, kinds } of posts) {
    words = withRoom(words, wordCount + hashes.length);
    for (let at = 0; at < hashes.length; at++) if (!isAlwaysHighFrequency(kinds[at])) words[wordCount++] = hashes[at];
  }
  const { ids, counts } = assignColumns(words.subarray(0, wordCount));
  const wordsOf = (wordClass: WordClass): Int32Array =>
    ids.filter((_, at) => wordClassOf((counts[at] * 1e6) / wordCount, bounds) === wordClass).sort();
  return { [HIGH_FREQUENCY_WORDS]: wordsOf("high-frequency"), [REGULAR_WORDS]: wordsOf("regular") };
}

function openPatterns(_recipe: Recipe, sections: SectionReader): Extract {
  const highFrequency = new Set(sections.get(HIGH_FREQUENCY_WORDS, "i32").subarray(0, MAX_WORDS));
  const regular = new Set(sections.get(REGULAR_WORDS, "i32").subarray(0, MAX_WORDS));
  /** The post without its regular words: what each other token is in a pattern, and where it stood. */
  let parts = new Int32Array(256);
  let places = new Int32Array(256);

  function readParts({ hashes, kinds }: Features): number {
    parts = withRoom(parts, hashes.length);
    places = withRoom(places, hashes.length);
    let count = 0;
    for (let at = 0; at < hashes.length; at++) {
      if (kinds[at] === TokenKind.hashtag) parts[count] = ANY_HASHTAG;
      else if (isAlwaysHighFrequency(kinds[at]) || highFrequency.has(hashes[at])) parts[count] = hashes[at];
      else if (regular.has(hashes[at])) continue;
      else parts[count] = SLOT;
      places[count++] = at;
    }
    return count;
  }

  return (post, bag) => {
    const count = readParts(post);
    for (let first = 0; first < count; first++) {
      if (parts[first] === SLOT) continue;
      let id = combine(PATTERN_SEED, parts[first]);
      for (let last = first + 1, words = 1, slots = 0; last < count; last++) {
        id = combine(id, parts[last]);
        if (parts[last] === SLOT ? ++slots > MAX_SLOTS : ++words > MAX_HIGH_FREQUENCY_WORDS) break;
        if (parts[last] === SLOT || slots === 0) continue;
        bag.add(id, places[last] - places[first] === last - first ? 1 : APPROXIMATE_MATCH);
      }
    }
  };
}

/** Runs of high-frequency words with slots for content words, such as "i _ this _ !" (Davidov, Tsur and Rappoport). */
export const patterns: FeatureGroup = { fit: classifyWords, open: openPatterns };
