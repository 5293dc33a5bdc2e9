import type { AlertExample } from "../../schemas/records";
import { hashToken } from "../text/hash";
import { unescapeText } from "../text/normalise";
import { stopWords } from "../text/stop-words";
import { tokenizeAndHash } from "../text/tokenize";
import { CopyGroups } from "./copies";
import type { Sighting } from "./observation";
import { shareEvidence } from "./statistics";
import type { TermSketch } from "./term-sketch";
import { isUnspaced, termsOf } from "./terms";

const MAX_TERMS = 8;
const MAX_TERM_LENGTH = 60;
const MAX_EXAMPLES = 4;
const MIN_TERM_EVIDENCE = 5;
/** Two terms are given as a phrase when this share of the first's posts have them side by side. */
const PHRASE_SHARE = 0.5;
/** A text with fewer copies than this is not worth a mention. */
const MIN_COPIES = 5;
const GROUP_CAPACITY = 4096;
/** The usual share of a term is treated as if it were known from this many posts. */
const USUAL_POSTS = 10_000;

export interface Explanation {
  terms: string[];
  examples: AlertExample[];
  /** The share of the posts that are near-copies of the most repeated text. */
  copyShare: number;
}

export interface ExplainOptions {
  sketch: TermSketch;
  /** Terms that say nothing new, such as the watch's own words. */
  isExpected(term: string): boolean;
  /** Picks the posts that terms and examples come from. */
  isRelevant?(post: Sighting): boolean;
  /** These come first among the terms. */
  leadingTerms?: string[];
}

/** A text, standing for its near-copies. */
interface Group {
  post: Sighting;
  size: number;
  terms: (string | null)[];
}

/** Says what some posts have in common that posts usually do not, and picks a few that are typical. */
export function explain(posts: Sighting[], options: ExplainOptions): Explanation {
  const groups = foldCopies(posts);
  const relevant = groups.filter(({ post }) => options.isRelevant?.(post) ?? true);
  const scores = scoreTerms(relevant, options);
  const typicality = ({ size, terms }: Group): number =>
    [...new Set(terms)].reduce((total, term) => total + (scores.get(term ?? "") ?? 0), 0) /
      Math.sqrt(terms.length + 10) +
    (size >= MIN_COPIES ? size * 1e6 : 0);
  const examples = relevant
    .map((group) => ({ ...group, rank: typicality(group) }))
    .sort((one, other) => other.rank - one.rank)
    .slice(0, MAX_EXAMPLES)
    .map(({ post: { id, text, label }, size }) => ({
      id,
      text: unescapeText(text).toWellFormed(),
      label,
      copies: size,
    }));
  const largest = Math.max(0, ...groups.map(({ size }) => size));
  const terms = asPhrases([...scores.keys()], relevant);
  return { terms, examples, copyShare: largest >= MIN_COPIES ? largest / posts.length : 0 };
}

function foldCopies(posts: Sighting[]): Group[] {
  const copies = new CopyGroups(GROUP_CAPACITY);
  const groups = new Map<number, Group>();
  for (const post of posts) {
    const features = tokenizeAndHash(post.text);
    const number = copies.groupOf(features);
    const group = groups.get(number) ?? { post, size: 0, terms: termsOf(features) };
    group.size++;
    groups.set(number, group);
  }
  return [...groups.values()];
}

/** The telling terms with their evidence, strongest first. A much-copied text weighs the root of its copies. */
function scoreTerms(groups: Group[], { sketch, isExpected, leadingTerms = [] }: ExplainOptions): Map<string, number> {
  const counts = new Map<string, number>();
  let total = 0;
  for (const { terms, size } of groups) {
    total += Math.sqrt(size);
    for (const term of new Set(terms)) if (term !== null) counts.set(term, (counts.get(term) ?? 0) + Math.sqrt(size));
  }
  const ignored = stopWords("english");
  const scored: [string, number][] = [];
  for (const [term, count] of counts) {
    const usual = sketch.shareOf(hashToken(term));
    const isWord = term.length > 1 && term.length <= MAX_TERM_LENGTH && !ignored.has(term);
    if (leadingTerms.includes(term) || !isWord || count < 2 || count / total <= usual || isExpected(term)) continue;
    scored.push([term, shareEvidence(count, total, usual * USUAL_POSTS, USUAL_POSTS)]);
  }
  scored.sort((one, other) => other[1] - one[1]);
  // Where nothing stands out clearly, the best three are still a hint.
  const telling = scored.filter(([, evidence], place) => place < 3 || evidence >= MIN_TERM_EVIDENCE);
  telling.unshift(...leadingTerms.map((term): [string, number] => [term, scored.at(0)?.[1] ?? 1]));
  return new Map(telling.slice(0, 3 * MAX_TERMS));
}

/** Joins terms that mostly stand together: `air` and `france` become `air france`. */
function asPhrases(terms: string[], groups: Group[]): string[] {
  const unused = new Set(terms);
  const phrases: string[] = [];
  for (const term of terms) {
    if (!unused.delete(term)) continue;
    const places = groups
      .map((group) => ({ own: group.terms, at: group.terms.indexOf(term) }))
      .filter(({ at }) => at >= 0);
    const isCommonAt = (other: string, offset: number): boolean =>
      places.filter(({ own, at }) => own[at + offset] === other).length >= PHRASE_SHARE * Math.max(places.length, 1);
    const neighbours = (direction: number): string[] => {
      const found: string[] = [];
      for (;;) {
        const next = [...unused].find((other) => isCommonAt(other, direction * (found.length + 1)));
        if (next === undefined) return found;
        unused.delete(next);
        found.push(next);
      }
    };
    phrases.push([...neighbours(-1).reverse(), term, ...neighbours(1)].reduce(join));
  }
  return phrases.slice(0, MAX_TERMS);
}

/** Neighbouring terms of a script without spaces overlap by a letter. */
function join(phrase: string, term: string): string {
  if (!isUnspaced(term)) return `${phrase} ${term}`;
  const letters = term.match(/\P{M}\p{M}*/gu) ?? [term];
  return phrase.endsWith(letters[0]) ? phrase + letters.slice(1).join("") : `${phrase} ${term}`;
}
