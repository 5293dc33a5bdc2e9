import { featuresOf } from "../features/featurize";
import type { Post } from "../post";
import { isDictionaryWord } from "../text/dictionary";
import { hashToken } from "../text/hash";
import { polarityOf } from "../text/lexicon/polarity";
import { readSentiment } from "../text/lexicon/read-sentiment";
import { removeTokens, tokenize } from "../text/tokenize";
import { asMark, faceMarks, PAPER_MARKS, parseMarks, type Marks } from "./marks";
import type { PostSource } from "./source";

export const LABEL_BY = ["emoticons", "hashtags", "lexicon"] as const;
export type LabelBy = (typeof LABEL_BY)[number];

const MAX_ROUNDS = 4;

/** Why a post got no label. */
export type Unlabelled = "no-mark" | "mixed-marks" | "too-short" | "surplus";

export interface LabelRules {
  /** By default, glad and sad faces for `emoticons`, and the paper's list for `hashtags`. */
  marks?: Marks;
  /** Leave out a post with fewer English dictionary words than this. */
  leastWords?: number;
  /** Cut each class down to the size of the smallest. This holds the labelled posts in memory. */
  balance?: boolean;
  onUnlabelled?(reason: Unlabelled): void;
}

/** The rules of Nodarakis et al. (2016). */
export function paperRules(by: keyof typeof PAPER_MARKS): LabelRules {
  return { marks: parseMarks(PAPER_MARKS[by]), leastWords: 5, balance: true };
}

/** Gives posts a label in place of any they had, takes the marks out of their text, and leaves out the rest. */
export function labelPosts(source: PostSource, by: LabelBy, rules: LabelRules = {}): PostSource {
  const labelled = labelEach(source, by, rules);
  return rules.balance ? balanced(labelled, rules) : labelled;
}

async function* labelEach(source: PostSource, by: LabelBy, rules: LabelRules): PostSource {
  const { leastWords = 0, onUnlabelled } = rules;
  const marks = by === "lexicon" ? undefined : (rules.marks ?? defaultMarks(by));
  function labelled(post: Post): Post[] {
    let outcome = marks === undefined ? labelByLexicon(post) : labelByMarks(post, marks);
    if (typeof outcome !== "string" && !hasWords(outcome.text, leastWords)) outcome = "too-short";
    if (typeof outcome !== "string") return [outcome];
    onUnlabelled?.(outcome);
    return [];
  }
  for await (const batch of source) yield { ...batch, posts: batch.posts.flatMap(labelled) };
}

function defaultMarks(by: keyof typeof PAPER_MARKS): Marks {
  return by === "emoticons" ? faceMarks() : parseMarks(PAPER_MARKS.hashtags);
}

/** No single mark gives this label, so the text stays whole. */
function labelByLexicon(post: Post): Post | Unlabelled {
  return { ...post, label: polarityOf(readSentiment(featuresOf(post.text)).score) };
}

function labelByMarks(post: Post, marks: Marks): Post | Unlabelled {
  const labels = new Set<string>();
  let text = post.text;
  // Taking a mark out can lay bare another, as in `:)(:`. Past a few rounds it is all marks.
  for (let round = 0; ; round++) {
    const found = labelsIn(text, marks);
    if (found.length === 0) break;
    for (const label of found) labels.add(label);
    if (labels.size > 1 || round === MAX_ROUNDS) return "mixed-marks";
    text = removeTokens(text, (token, kind) => labelOf(token, kind, marks) !== undefined);
  }
  if (labels.size === 0) return "no-mark";
  return { ...post, text: text.replace(/ {2,}/g, " ").trim(), label: [...labels][0] };
}

function labelsIn(text: string, marks: Marks): string[] {
  const { tokens, kinds } = tokenize(text);
  return tokens.split(" ").flatMap((token, index) => labelOf(token, kinds[index], marks) ?? []);
}

function labelOf(token: string, kind: number, marks: Marks): string | undefined {
  const mark = asMark(token, kind);
  return mark === undefined ? undefined : marks.get(mark);
}

function hasWords(text: string, leastWords: number): boolean {
  if (leastWords === 0) return text.trim() !== "";
  return tokenize(text).tokens.split(" ").filter(isDictionaryWord).length >= leastWords;
}

async function* balanced(source: PostSource, { onUnlabelled }: LabelRules): PostSource {
  const posts: Post[] = [];
  for await (const batch of source) {
    for (const post of batch.posts) posts.push(post);
    yield { posts: [], progress: batch.progress };
  }
  const kept = balanceClasses(posts);
  for (let surplus = posts.length - kept.length; surplus > 0; surplus--) onUnlabelled?.("surplus");
  yield { posts: kept, progress: 1 };
}

/** As many posts of each label as the rarest has, in their order. Which ones depends on their texts alone. */
function balanceClasses(posts: Post[]): Post[] {
  const classes = new Map<string | null, { post: Post; rank: number }[]>();
  for (const post of posts) {
    const members = classes.get(post.label) ?? [];
    members.push({ post, rank: hashToken(post.text) });
    classes.set(post.label, members);
  }
  const size = Math.min(...Array.from(classes.values(), (members) => members.length));
  const chosen = [...classes.values()].flatMap((members) => members.sort((a, b) => a.rank - b.rank).slice(0, size));
  const kept = new Set(chosen.map(({ post }) => post));
  return posts.filter((post) => kept.has(post));
}
