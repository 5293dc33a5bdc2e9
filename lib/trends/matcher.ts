import type { Query } from "./query";
import { TermIndex } from "./term-index";
import type { HashedTokens } from "./terms";
import { ALL, conditionOf, type Watch } from "./watch";

export interface MatchedPost {
  text: string;
  lang: string | null;
  source: string;
}

/** Terms and watches are marked with the number of the last post that had them, so nothing is cleared between posts. */
interface Marked {
  post: number;
}

interface Rule extends Marked {
  watch: Watch;
  holds: () => boolean;
}

const ONLY_ALL: readonly string[] = [ALL.name];

/** Finds the watches that a post matches. Only those of which it has a term are evaluated. */
export class Matcher {
  private readonly index = new TermIndex<Marked & { rule: Rule }>((term) => {
    term.post = this.post;
    this.consider(term.rule);
  });
  /** Those that a post with none of their terms matches, such as `NOT spam`. */
  private readonly unconditional: Rule[] = [];
  private readonly candidates: Rule[] = [];
  private candidateCount = 0;
  private post = 1;

  constructor(watches: readonly Watch[]) {
    for (const watch of watches.filter(({ words, query }) => words.length > 0 || query !== null)) {
      const rule: Rule = { watch, post: 0, holds: () => false };
      rule.holds = this.compile(conditionOf(watch), rule);
      if (rule.holds()) this.unconditional.push(rule);
    }
  }

  /** Their names, with `all` first. */
  match(post: MatchedPost, features: HashedTokens): readonly string[] {
    return this.evaluate(post, features);
  }

  /** The same, for a post whose features are made on demand. It does not ask for them if its letters rule out every term. */
  matchLazily(post: MatchedPost & { features: HashedTokens }): readonly string[] {
    return this.evaluate(post, this.index.letters.mayMatch(post.text) ? post.features : undefined);
  }

  private evaluate(post: MatchedPost, features: HashedTokens | undefined): readonly string[] {
    this.post++;
    this.candidateCount = 0;
    for (const rule of this.unconditional) this.consider(rule);
    if (features !== undefined) this.index.find(post.text, features);
    if (this.candidateCount === 0) return ONLY_ALL;
    const names = [ALL.name];
    for (let at = 0; at < this.candidateCount; at++) {
      const { watch, holds } = this.candidates[at];
      if (holds() && passesFilters(post, watch)) names.push(watch.name);
    }
    return names;
  }

  private consider(rule: Rule): void {
    if (rule.post === this.post) return;
    rule.post = this.post;
    this.candidates[this.candidateCount++] = rule;
  }

  private compile(query: Query, rule: Rule): () => boolean {
    if (query.kind === "not") {
      const part = this.compile(query.part, rule);
      return () => !part();
    }
    // Alternative terms share one mark, so a plain list of words costs one comparison.
    const alternatives = query.kind === "or" ? query.parts : [query];
    if (alternatives.every((part) => part.kind === "term")) {
      const mark = { post: 0, rule };
      for (const term of alternatives) this.index.add(term, mark);
      return () => mark.post === this.post;
    }
    const parts = ("parts" in query ? query.parts : []).map((part) => this.compile(part, rule));
    return query.kind === "and" ? () => parts.every((part) => part()) : () => parts.some((part) => part());
  }
}

function passesFilters({ lang, source }: MatchedPost, watch: Watch): boolean {
  if (watch.source !== null && watch.source !== source) return false;
  if (watch.lang === null) return true;
  return lang !== null && `${lang.toLowerCase().replaceAll("_", "-")}-`.startsWith(`${watch.lang}-`);
}
