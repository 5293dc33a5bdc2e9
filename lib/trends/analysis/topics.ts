import { groupBy } from "../../arrays/group-by";
import { foldAccents } from "../../text/accents";
import { shareEvidence } from "../statistics";
import type { Span } from "./calendar";
import { countOf, EVERY_POST, holds, totalOf, type Dataset, type SampledPost } from "./dataset";
import { Scope, type Dates, type Question } from "./scope";

export interface Topic {
  term: string;
  /** How many of the texts have it. Near-copies count once. */
  texts: number;
  share: number;
  /** Its share of what the texts are set against: the other labels, or the earlier period. */
  otherShare: number | null;
  /** `copies` counts the posts that an example stands for. */
  examples: { text: string; label: string; copies: number }[];
}

export interface Topics {
  watch: string;
  /** Null for posts of any label. */
  label: string | null;
  /** In the period, and how many of them were read, and how many different texts those are. */
  posts: number;
  sampled: number;
  texts: number;
  topics: Topic[];
  /** More frequent in `after` than in `before`. */
  grown: Topic[];
  before: Dates | null;
  after: Dates | null;
}

/** A text, standing for its near-copies. */
type Text = SampledPost & { copies: number };

interface Candidate {
  term: string;
  texts: Text[];
  otherShare: number | null;
  score: number;
}

const MAX_TOPICS = 12;
const MAX_GROWN = 6;
const MAX_EXAMPLES = 3;
export const MIN_TEXTS = 3;
/** With fewer texts to set them against, terms are ranked by their counts alone. */
const MIN_OTHER_TEXTS = 30;
const MIN_RATIO = 1.3;
/** Beyond this ratio only the count matters, so that a common complaint outranks a rare curse. */
const MAX_RATIO = 4;
/** Growth is looked for among thousands of terms, so it needs more evidence than chance gives any of them. */
const MIN_GROWTH_EVIDENCE = 6;
const PHRASE_WEIGHT = 2.5;
/** A term is given as a longer phrase that has this share of its texts. */
const PHRASE_SHARE = 0.5;
/** A term is left out when this share of its texts are those of one chosen term. */
const MAX_OVERLAP = 0.7;
const STEM_LENGTH = 5;

/** The words and phrases that set a watch's posts of one label apart. With no label, its posts from all others. */
export function topics(dataset: Dataset, watch: string, question: Question): Topics {
  const scope = new Scope(dataset, { ...question, watch: [watch] });
  const { label = null } = question;
  const { span, change } = scope;
  const textsIn = (within: Span, isWanted: (post: SampledPost) => boolean): Text[] =>
    foldCopies(dataset.sample().filter((post) => holds(within, post.time) && isWanted(post)));
  const isInWatch = (post: SampledPost): boolean => post.watches.includes(watch);
  const hasLabel = (post: SampledPost): boolean => label === null || post.label === label;
  const isOwn = (post: SampledPost): boolean => isInWatch(post) && hasLabel(post);

  const own = textsIn(span, isOwn);
  let others = textsIn(span, (post) => isInWatch(post) && !hasLabel(post));
  if (others.length < MIN_OTHER_TEXTS)
    others = textsIn(span, (post) => post.watches.includes(EVERY_POST) && !isOwn(post));
  const known = new Set(dataset.ownWords(watch).flatMap(stemsOf));
  const grown = change ? growing(textsIn(change.after, isOwn), textsIn(change.before, isOwn), known) : [];
  const counts = scope.history.counts(watch, span);
  return {
    watch,
    label,
    posts: label === null ? totalOf(counts) : countOf(counts, label),
    sampled: own.reduce((sum, { copies }) => sum + copies, 0),
    texts: own.length,
    topics: choose(distinctive(own, others), own.length, known, MAX_TOPICS),
    grown,
    before: scope.datesWithin(change?.before),
    after: scope.datesWithin(change?.after),
  };
}

function foldCopies(posts: SampledPost[]): Text[] {
  return [...groupBy(posts, ({ group }) => group).values()].map((copies) => ({ ...copies[0], copies: copies.length }));
}

function textsByTerm(texts: Text[]): Map<string, Text[]> {
  const index = new Map<string, Text[]>();
  for (const text of texts) {
    for (const term of text.terms) if (index.get(term)?.push(text) === undefined) index.set(term, [text]);
  }
  return index;
}

/** The terms of `own` that `scoreOf` scores above 0, given how many texts on each side have them. */
function candidates(own: Text[], others: Text[], scoreOf: (count: number, otherCount: number) => number): Candidate[] {
  const elsewhere = textsByTerm(others);
  return [...textsByTerm(own)].flatMap(([term, texts]) => {
    const otherCount = elsewhere.get(term)?.length ?? 0;
    const score = texts.length < MIN_TEXTS ? 0 : scoreOf(texts.length, otherCount);
    if (score <= 0) return [];
    const otherShare = others.length > 0 ? otherCount / others.length : null;
    return [{ term, texts, otherShare, score: score * (term.includes(" ") ? PHRASE_WEIGHT : 1) }];
  });
}

function distinctive(own: Text[], others: Text[]): Candidate[] {
  if (others.length < MIN_OTHER_TEXTS) return candidates(own, [], (count) => count);
  return candidates(own, others, (count, otherCount) => {
    const ratio = count / own.length / ((otherCount + 0.5) / others.length);
    return ratio < MIN_RATIO ? 0 : count * Math.log(Math.min(ratio, MAX_RATIO));
  });
}

function growing(after: Text[], before: Text[], known: Set<string>): Topic[] {
  if (before.length < MIN_OTHER_TEXTS) return [];
  const found = candidates(after, before, (count, earlier) => {
    const evidence = shareEvidence(count, after.length, earlier, before.length);
    const hasGrown = count / after.length >= (MIN_RATIO * earlier) / before.length;
    return hasGrown && evidence >= MIN_GROWTH_EVIDENCE ? evidence : 0;
  });
  return choose(found, after.length, known, MAX_GROWN);
}

/** Takes the best terms, but none that repeats the watch's words or a better term. */
function choose(found: Candidate[], total: number, known: Set<string>, most: number): Topic[] {
  found.sort((one, other) => other.score - one.score || (one.term < other.term ? -1 : 1));
  const chosen: (Candidate & { stems: string[]; members: Set<Text> })[] = [];
  for (const next of found) {
    if (chosen.length === most) break;
    if (stemsOf(next.term).every((stem) => known.has(stem))) continue;
    const candidate = fullestPhrase(next, found);
    const stems = stemsOf(candidate.term);
    const isRepeat = chosen.some(
      (earlier) =>
        stems.every((stem) => earlier.stems.includes(stem)) ||
        candidate.texts.filter((text) => earlier.members.has(text)).length >= MAX_OVERLAP * candidate.texts.length,
    );
    if (!isRepeat) chosen.push({ ...candidate, stems, members: new Set(candidate.texts) });
  }
  const shown = new Set<Text>();
  return chosen
    .sort((one, other) => other.texts.length - one.texts.length)
    .map(({ term, texts, otherShare }) => ({
      term,
      texts: texts.length,
      share: texts.length / total,
      otherShare,
      examples: typicalOf(texts, shown).map(({ text, label, copies }) => ({ text, label, copies })),
    }));
}

/** `hold` becomes `on hold` only if that is how it is mostly used. */
function fullestPhrase(candidate: Candidate, found: Candidate[]): Candidate {
  const longer = found.find(
    ({ term, texts }) =>
      texts.length >= PHRASE_SHARE * candidate.texts.length &&
      term.length > candidate.term.length &&
      ` ${term} `.includes(` ${candidate.term} `),
  );
  return longer === undefined ? candidate : fullestPhrase(longer, found);
}

/** The texts whose terms are commonest in the topic. One that illustrates an earlier topic comes last. */
function typicalOf(texts: Text[], shown: Set<Text>): Text[] {
  const index = textsByTerm(texts);
  const typicality = (text: Text): number =>
    shown.has(text)
      ? 0
      : text.terms.reduce((sum, term) => sum + Math.log(index.get(term)?.length ?? 1), 1) / (text.terms.length + 10);
  const ranked = texts.map((text) => ({ text, rank: typicality(text) })).sort((one, other) => other.rank - one.rank);
  const examples = ranked.slice(0, MAX_EXAMPLES).map(({ text }) => text);
  for (const text of examples) shown.add(text);
  return examples;
}

/** Enough of each word to tell that `delays` repeats `delayed`, and `bags` repeats `bag`. */
function stemsOf(term: string): string[] {
  const words = foldAccents(term.toLowerCase()).replace(/[#@*]/g, "").split(" ");
  return words.map((word) => word.replace(/(?<=...)(ing|'?s)$/, "").slice(0, STEM_LENGTH));
}
