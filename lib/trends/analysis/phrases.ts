import { clip } from "../../format/clip";
import { foldAccents } from "../../text/accents";
import { unescapeText } from "../../text/normalise";
import { STOP_WORD_LANGUAGES, stopWords } from "../../text/stop-words";
import { tokenize, tokenizeAndHash } from "../../text/tokenize";
import { CopyGroups } from "../copies";
import { wantedTerms } from "../query";
import { isUnspaced, termsOf } from "../terms";
import { conditionOf, type Watch } from "../watch";
import type { SampledPost } from "./dataset";
import { EMPTY_WORDS, VAGUE_WORDS } from "./empty-words";

export type UnreadPost = Omit<SampledPost, "group" | "terms">;

const MAX_TEXT_LENGTH = 400;
const MAX_WORD_LENGTH = 40;
const MAX_PHRASE_WORDS = 3;
const GROUP_CAPACITY = 1 << 15;
/** A language is present when its stop words are this share of the words that no commoner language explains. */
const MIN_LANGUAGE_SHARE = 0.03;
const MIN_LANGUAGE_WORDS = 8;

/** A post's text as a sample keeps and shows it. */
export function keptText(text: string): string {
  return clip(unescapeText(clip(text, 4 * MAX_TEXT_LENGTH)), MAX_TEXT_LENGTH).toWellFormed();
}

/** The words of a watch's name and of what it looks for, spelled as terms are. */
export function ownWordsOf(watch: Watch): string[] {
  const texts = [watch.name, ...wantedTerms(conditionOf(watch)).map(({ text }) => text)];
  return texts.flatMap((text) => termsOf(tokenize(text.replaceAll("@", " "))).filter((term) => term !== null));
}

/** Groups near-copies, and lists each post's words and short phrases that neither begin nor end with an empty word. */
export function readPhrases(posts: readonly UnreadPost[]): SampledPost[] {
  const copies = new CopyGroups(GROUP_CAPACITY);
  const firstOfGroup = new Map<number, number>();
  const counts = new Map<string, number>();
  const read = posts.map(({ text }, place) => {
    const features = tokenizeAndHash(text);
    const slot = copies.groupOf(features);
    if (copies.isNew) firstOfGroup.set(slot, place);
    const words = termsOf(features);
    for (const word of words) if (word !== null) counts.set(word, (counts.get(word) ?? 0) + 1);
    return { group: firstOfGroup.get(slot) ?? place, words };
  });
  const vocabulary = vocabularyOf(counts);
  return posts.map(({ text, label, time, watches }, place) => {
    const { group, words } = read[place];
    const terms = phrasesOf(words.map((word) => (word === null ? undefined : vocabulary.get(word))));
    return { text, label, time, watches, group, terms };
  });
}

interface Word {
  /** The commonest among those that differ only in accents. */
  spelling: string;
  /** An empty word stands only inside a phrase, a vague one anywhere in a phrase, and a lone one in none. */
  kind: "empty" | "vague" | "lone" | "plain";
}

function phrasesOf(words: (Word | undefined)[]): string[] {
  const terms = new Set<string>();
  words.forEach((first, at) => {
    if (first === undefined || first.kind === "empty") return;
    if (first.kind !== "vague") terms.add(first.spelling);
    let phrase = first.spelling;
    for (const word of first.kind === "lone" ? [] : words.slice(at + 1, at + MAX_PHRASE_WORDS)) {
      if (word === undefined || word.kind === "lone") return;
      phrase += ` ${word.spelling}`;
      if (word.kind === "plain" || (word.kind === "vague" && first.kind === "plain")) terms.add(phrase);
    }
  });
  return [...terms];
}

function vocabularyOf(counts: Map<string, number>): Map<string, Word> {
  const byCount = [...counts].sort((one, other) => other[1] - one[1]);
  const languages = languagesOf(byCount);
  const isEmpty = listed(languages.flatMap((language) => [...stopWords(language), EMPTY_WORDS[language] ?? ""]));
  const isVague = listed(languages.map((language) => VAGUE_WORDS[language] ?? ""));
  const byFolded = new Map<string, Word>();
  const vocabulary = new Map<string, Word>();
  for (const [spelling] of byCount) {
    if (spelling.length > MAX_WORD_LENGTH) continue;
    const folded = foldAccents(spelling);
    // `#fail` and `sooo` are as empty as `fail` and `so`.
    const bare = folded.replace(/^#|'/g, "").replace(/(.)\1{2,}/g, "$1");
    let kind: Word["kind"] = isUnspaced(spelling) || spelling.startsWith("#") ? "lone" : "plain";
    if (isVague(bare)) kind = "vague";
    else if (bare.length < 2 || isEmpty(bare) || /^\d/.test(bare)) kind = "empty";
    if (!byFolded.has(folded)) byFolded.set(folded, { spelling, kind });
    vocabulary.set(spelling, byFolded.get(folded) as Word);
  }
  return vocabulary;
}

/** A test for the words of some lists, in which `word*` stands for every ending. */
function listed(lists: string[]): (word: string) => boolean {
  const entries = lists.flatMap((list) => foldAccents(list).replaceAll("'", "").split(/\s+/));
  const words = new Set(entries);
  const stems = entries.filter((entry) => entry.length > 1 && /^\p{L}+\*$/u.test(entry));
  const withEnding = new RegExp(`^(?:${stems.map((stem) => stem.slice(0, -1)).join("|") || "$"})`);
  return (word) => words.has(word) || withEnding.test(word);
}

/** Only the languages that are present: `bag` is a stop word in Danish. English turns up everywhere. */
function languagesOf(counts: [word: string, count: number][]): string[] {
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  const found = ["english"];
  for (let left = counts.slice(0, 3000); ;) {
    const last = stopWords(found[found.length - 1]);
    left = left.filter(([word]) => !last.has(word));
    const [best] = STOP_WORD_LANGUAGES.map((language) => {
      const list = stopWords(language);
      const hits = left.filter(([word]) => list.has(word));
      return { language, words: hits.length, share: hits.reduce((sum, [, count]) => sum + count, 0) / total };
    }).sort((one, other) => other.share - one.share);
    if (!(best.share >= MIN_LANGUAGE_SHARE) || best.words < MIN_LANGUAGE_WORDS) return found;
    found.push(best.language);
  }
}
