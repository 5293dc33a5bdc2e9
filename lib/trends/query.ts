// The grammar, in which AND may be left out:
//   query  = group {OR group}
//   group  = factor {[AND] factor}
//   factor = NOT factor | -factor | (query) | "phrase" | word | prefix*
import { InputError } from "../errors";
import { printable } from "../format/printable";
import { checkTerm, MAX_WORDS, type Term } from "./query-term";

export const MAX_QUERY_LENGTH = 6000;
/** Of brackets and NOTs inside one another. */
export const MAX_QUERY_DEPTH = 8;

export type Query = Term | { kind: "not"; part: Query } | { kind: "and" | "or"; parts: Query[] };

/** How much of a query an error shows on each side of the place. */
const EXCERPT_LENGTH = 35;

export class QueryError extends InputError {
  /** `position` and `length` are in UTF-16 code units. */
  constructor(
    readonly reason: string,
    query: string,
    readonly position: number,
    readonly length = 1,
  ) {
    const from = Math.max(position - EXCERPT_LENGTH, 0);
    const show = (start: number, end: number): string =>
      printable(query.slice(start, end).toWellFormed().replace(/\s/g, " "));
    const before = (from > 0 ? "…" : "") + show(from, position);
    const marks = " ".repeat([...before].length) + "^".repeat(Math.min(Math.max(length, 1), EXCERPT_LENGTH));
    const excerpt = before + show(position, position + EXCERPT_LENGTH);
    super(`The query is wrong at character ${position + 1}. ${reason}\n  ${excerpt}\n  ${marks}`);
  }
}

interface Lexeme {
  text: string;
  position: number;
}

/** A bracket, a minus before something, a phrase that may lack its closing quote, or a word. */
const LEXEME = /[()]|-(?=[^\s)])|"(?:[^"]|"")*"?\*?|[“„«][^“”»"]*[“”»"]?\*?|[^\s()"“”„«»]+|\S/g;
const PHRASE = /^(?:"((?:[^"]|"")*)"|[“„«](.*)[“”»"])(\*?)$/s;
export const ENDS_IN_WILDCARD = /[\p{L}\p{M}\p{N}_]\*$/u;

/** Outside quotes, these would be looked for as words, which is seldom what was meant. */
const MISTAKES: [RegExp, string][] = [
  [/^(and|or|not)$/i, "Write AND, OR and NOT in capitals. To look for the word itself, put it in quotes."],
  [/^(&&?|\|\|?|\+)$|^[+!]\p{L}|\p{L}\|+\p{L}/u, "The operators are AND, OR and NOT."],
  [/(?<!\d),|,(?!\d)|[،，、]/, "Write OR between alternatives. To look for a comma, put the phrase in quotes."],
  [/^NEAR(\/\d+)?$|~\d*$/, "There is no search by nearness. Use AND, or a phrase in quotes."],
  [/^[a-z_]{2,}:[^/]/i, "A query has no fields. A watch's language and source are set beside it."],
  [/\*(?!$)|^\*/, "A * may only end a word, as in delay*. To look for a star, put the word in quotes."],
  [/^['‘`]\p{L}/u, 'Put a phrase in double quotes, as in "air france".'],
  [/^[”»]$/, "This quote closes nothing."],
];

/** Throws a `QueryError`. */
export function parseQuery(text: string): Query {
  if (text.length > MAX_QUERY_LENGTH) {
    throw new QueryError(`A query has at most ${MAX_QUERY_LENGTH} characters.`, text, MAX_QUERY_LENGTH);
  }
  return new Parser(text).parse();
}

/** Joins parts, without a level that says nothing. */
export function joined(kind: "and" | "or", parts: Query[]): Query {
  const flat = parts.flatMap((part) => (part.kind === kind ? part.parts : [part]));
  return flat.length === 1 ? flat[0] : { kind, parts: flat };
}

/** The terms that can make a post match, which are those under no NOT, or under two. */
export function wantedTerms(query: Query, isWanted = true): Term[] {
  if (query.kind === "term") return isWanted ? [query] : [];
  if (query.kind === "not") return wantedTerms(query.part, !isWanted);
  return query.parts.flatMap((part) => wantedTerms(part, isWanted));
}

/** Text that `parseQuery` reads as this query. */
export function formatQuery(query: Query): string {
  const inner = (part: Query): string => ("parts" in part ? `(${formatQuery(part)})` : formatQuery(part));
  if (query.kind === "not") return `NOT ${inner(query.part)}`;
  if (query.kind !== "term") return query.parts.map(inner).join(` ${query.kind.toUpperCase()} `);
  // The space keeps a star that is part of the text from being read as a wildcard.
  const text = ENDS_IN_WILDCARD.test(query.text) ? `${query.text.slice(0, -1)} *` : query.text;
  const isPlain = /^[#@$]?[\p{L}\p{M}\p{N}_]+$/u.test(text) && !MISTAKES.some(([pattern]) => pattern.test(text));
  return (isPlain ? text : `"${text.replaceAll('"', '""')}"`) + (query.isPrefix ? "*" : "");
}

class Parser {
  private readonly lexemes: Lexeme[];
  private next = 0;
  private terms = 0;

  constructor(private readonly text: string) {
    this.lexemes = [...text.matchAll(LEXEME)].map((match) => ({ text: match[0], position: match.index }));
  }

  parse(): Query {
    const query = this.alternatives(0);
    if (this.next < this.lexemes.length) this.fail(this.lexemes[this.next], "This bracket closes nothing.");
    return query;
  }

  private alternatives(depth: number): Query {
    const parts = [this.group(depth)];
    while (this.take("OR")) parts.push(this.group(depth));
    return joined("or", parts);
  }

  private group(depth: number): Query {
    const parts = [this.factor(depth)];
    while (![undefined, "OR", ")"].includes(this.lexemes.at(this.next)?.text)) {
      this.take("AND");
      parts.push(this.factor(depth));
    }
    return joined("and", parts);
  }

  private factor(depth: number): Query {
    const lexeme = this.lexemes.at(this.next++) ?? { text: "", position: this.text.trimEnd().length };
    if (["", "AND", "OR", ")"].includes(lexeme.text)) this.fail(lexeme, "A word or a phrase is missing here.");
    if (!["NOT", "-", "("].includes(lexeme.text)) return this.term(lexeme);
    if (lexeme.text === "-" && this.lexemes.at(this.next)?.position !== lexeme.position + 1) {
      this.fail(lexeme, "A minus stands right before what it leaves out, as in -iced.");
    }
    if (depth === MAX_QUERY_DEPTH) this.fail(lexeme, `Brackets and NOT may be at most ${MAX_QUERY_DEPTH} deep.`);
    if (lexeme.text !== "(") return { kind: "not", part: this.factor(depth + 1) };
    const query = this.alternatives(depth + 1);
    if (!this.take(")")) this.fail(lexeme, "This bracket is never closed.");
    return query;
  }

  private term(lexeme: Lexeme): Term {
    if (++this.terms > MAX_WORDS) this.fail(lexeme, `A query has at most ${MAX_WORDS} words and phrases.`);
    let { text } = lexeme;
    let isPrefix = false;
    if (/^["“„«]/.test(text)) {
      const phrase = PHRASE.exec(text) ?? this.fail(lexeme, "This quote is never closed.");
      text = (phrase.at(1)?.replaceAll('""', '"') ?? phrase[2]).replace(/\s+/g, " ").trim();
      isPrefix = phrase[3] === "*";
    } else {
      for (const [pattern, advice] of MISTAKES) if (pattern.test(text)) this.fail(lexeme, advice);
      isPrefix = text.endsWith("*");
      if (isPrefix) text = text.slice(0, -1);
    }
    if (ENDS_IN_WILDCARD.test(text)) [text, isPrefix] = [text.slice(0, -1), true];
    const term: Term = { kind: "term", text, isPrefix };
    try {
      checkTerm(term);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fail(lexeme, error.message);
    }
    return term;
  }

  private take(text: string): boolean {
    if (this.lexemes.at(this.next)?.text !== text) return false;
    this.next++;
    return true;
  }

  private fail({ text, position }: Lexeme, reason: string): never {
    throw new QueryError(reason, this.text, position, text.length);
  }
}
