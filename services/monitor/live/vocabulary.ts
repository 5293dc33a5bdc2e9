import { stopWords } from "../../../lib/text/stop-words";
import { tokenize } from "../../../lib/text/tokenize";
import { TokenKind } from "../../../lib/text/tokens";
import type { Term } from "../../../web/browser/messages";
import { TermCounts } from "./term-counts";

/** How many posts are read each second, which bounds the cost at any rate. Posts with a # have a share of their own. */
const POSTS_PER_SECOND = 1000;
const HALF_LIFE_SECONDS = 600;
const CAPACITY = 2000;
const MAX_TERM_LENGTH = 40;
const CLOUD_SIZE = 32;
const TOP_HASHTAGS = 5;
const CONTRACTION = /'(m|s|d|t|ll|re|ve)$/;
const WORD_KINDS = new Set<number>([TokenKind.word, TokenKind.capitalised, TokenKind.shouted]);

/** The words and hashtags that each label's posts have used of late. */
export class Vocabulary {
  private readonly ignored = new Set([...stopWords("english"), ...stopWords("spanish")]);
  private readonly labels: { words: TermCounts; hashtags: TermCounts }[] = [];
  private wordAllowance = 0;
  private hashtagAllowance = 0;
  private second = 0;
  private fadedAt = 0;

  /** Call before adding a batch, with the time in seconds. */
  advanceTo(now: number): void {
    if (Math.floor(now) === this.second) return;
    this.second = Math.floor(now);
    this.wordAllowance = this.hashtagAllowance = POSTS_PER_SECOND;
    if (now - this.fadedAt < 60) return;
    // However long the pause, some weight is left, so that a label that has gone quiet keeps its words.
    const factor = Math.max(0.5 ** ((now - this.fadedAt) / HALF_LIFE_SECONDS), 0.01);
    this.labels.forEach(({ words, hashtags }) => [words, hashtags].forEach((counts) => counts.fade(factor)));
    this.fadedAt = now;
  }

  add(slot: number, text: string): void {
    const forWords = this.wordAllowance-- > 0;
    const forHashtags = this.hashtagAllowance > 0 && text.includes("#");
    if (!forWords && !forHashtags) return;
    if (forHashtags) this.hashtagAllowance--;
    const { words, hashtags } = this.countsOf(slot);
    const { tokens, kinds } = tokenize(text);
    const terms = tokens.split(" ");
    terms.forEach((term, index) => {
      // A post counts once for a term, however often it repeats it.
      if (term.length > MAX_TERM_LENGTH || terms.indexOf(term) < index) return;
      if (forHashtags && kinds[index] === TokenKind.hashtag) hashtags.add(term);
      else if (forWords && this.belongsInCloud(term, kinds[index])) words.add(term);
    });
  }

  /** Each weighs its share of the label's hashtags. */
  hashtags(slot: number): Term[] {
    const { hashtags } = this.countsOf(slot);
    return relativeTo(hashtags.total, hashtags.top(TOP_HASHTAGS));
  }

  /** By count alone every label would show the same words, so a word also weighs by how much it leans to this one. */
  words(slot: number): Term[] {
    const own = this.countsOf(slot).words;
    const rate = (counts: TermCounts, word: string): number => counts.countOf(word) / (counts.total || 1);
    const weighted = own.top(CLOUD_SIZE * 8).map(([word, count]): [string, number] => {
      const lean = rate(own, word) / this.labels.reduce((sum, { words }) => sum + rate(words, word), 0);
      return [word, count * lean ** 3];
    });
    const ranked = weighted.sort((one, other) => other[1] - one[1]).slice(0, CLOUD_SIZE);
    return relativeTo(ranked.at(0)?.[1] ?? 1, ranked);
  }

  private belongsInCloud(term: string, kind: number): boolean {
    if (!WORD_KINDS.has(kind)) return kind === TokenKind.emoji;
    return term.length > 2 && !this.ignored.has(term) && !CONTRACTION.test(term);
  }

  private countsOf(slot: number): { words: TermCounts; hashtags: TermCounts } {
    return (this.labels[slot] ??= { words: new TermCounts(CAPACITY), hashtags: new TermCounts(CAPACITY) });
  }
}

function relativeTo(whole: number, ranked: [string, number][]): Term[] {
  return ranked
    .filter(([, weight]) => weight > 0)
    .map(([term, weight]) => ({ term, weight: Number((weight / whole).toPrecision(3)) }));
}
