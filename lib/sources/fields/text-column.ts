import { InputError } from "../../errors";
import { countWords, isOnlyLinks, looksLikeData, looksLikeJson, looksLikeNumber, looksLikeWriting } from "./cell-kinds";
import type { Column } from "./column";
import { isAboutOther, isUsualName, plainName, rankOf } from "./names";

const TITLE = /^(?:(post|review|submission|article|comment) )?(title|titulo|titre|titel|headline|subject)$/;
/** Two columns do equally unless one has this many times the other's text. */
const CLEAR_LEAD = 1.5;

/** The column of the text, and of a title that goes before it. */
export function findText(columns: Column[]): { text?: Column; title?: Column } {
  const titles = columns.filter(({ key }) => TITLE.test(plainName(key)));
  const others = columns.filter((column) => !titles.includes(column));
  const text = findBody(others, titles.length > 0) ?? titles.find(({ values }) => values.length > 0);
  // A title that many rows share, or `post_title` beside `comment_text`, heads something that the text answers.
  const heads = (title: Column, body: Column): boolean =>
    title.parent === body.parent &&
    title.determines(body) > 0.6 &&
    (!/comment|reply/i.test(body.key) || /comment/i.test(title.key));
  return { text, title: titles.find((title) => text && title !== text && heads(title, text)) };
}

/** A title and its body as one text. */
export function withTitle(title: string, body: string): string {
  if (title === "" || body.trimStart().startsWith(title)) return body;
  return /^\s*(\[removed\]|\[deleted\]|nan|NaN|NA|)\s*$/.test(body) ? title : `${title}\n\n${body}`;
}

function findBody(columns: Column[], hasTitle: boolean): Column | undefined {
  const named = columns.filter((column) => rankFor(column) >= 0).sort((one, other) => rankFor(one) - rankFor(other));
  const writing = columns.filter(holdsWriting);
  const confirmed = named.filter((column) => writing.includes(column));
  // The post that comments answer is repeated beside each of them.
  const own = confirmed.filter((column) => !confirmed.some((other) => isRepeatedBeside(column, other)));
  if (own.length > 0)
    return clearBest(
      own.filter((column) => rankFor(column) === rankFor(own[0])),
      true,
    );

  // Short answers are texts too, under a name that says so; names and topics repeat.
  const short = named.filter((column) => !column.mostly((value) => looksLikeNumber(value) || looksLikeJson(value)));
  const answers = short.find((column) => isUsualName(column.key) && column.distinctShare > 0.5 && !holdsLinks(column));
  const unnamed = writing.filter(
    ({ name, distinctShare }) => !isAboutOther(name) && (!hasTitle || distinctShare > 0.8),
  );
  if (answers && (answers.parent === "" || unnamed.length === 0)) return answers;
  if (unnamed.length > 0) return clearBest(unnamed, false);
  const filled = short.find(({ values }) => values.length > 0);
  if (hasTitle) return short.find(({ key }) => isUsualName(key));
  if (filled) return filled;
  const phrases = columns.filter((column) => !isAboutOther(column.parent) && holdsPhrases(column, columns.length));
  return clearBest(phrases, false) ?? short.at(0);
}

/** A field of a nested object comes after every field of the record itself. */
function rankFor({ key, parent }: Column): number {
  const rank = rankOf(key, "text");
  if (rank < 0 || isAboutOther(parent)) return -1;
  return rank + (parent === "" ? 0 : 100 * parent.split(".").length);
}

export function holdsWriting(column: Column): boolean {
  const isTopic = column.distinctShare <= 0.5 && column.mostly((value) => countWords(value) < 5);
  return column.share(looksLikeWriting) >= 0.2 && !isTopic;
}

function holdsLinks(column: Column): boolean {
  return column.mostly(isOnlyLinks);
}

/** With no name to vouch for them, values of two words will do, and single words only in a list of words. */
function holdsPhrases(column: Column, width: number): boolean {
  const isPhrase = (value: string): boolean => countWords(value) > 1 && !/^\p{Lu}\S* \p{Lu}\S*$/u.test(value);
  const isNoText = (value: string): boolean => looksLikeData(value) || looksLikeJson(value);
  if (column.values.length === 0 || column.mostly(isNoText)) return false;
  const isWordList = width <= 2 && column.distinctShare > 0.8 && column.share((value) => /[\d_]/.test(value)) < 0.5;
  return column.share(isPhrase) >= 0.3 || isWordList;
}

function isRepeatedBeside(column: Column, other: Column): boolean {
  return column.parent === other.parent && column.determines(other) <= 0.5 && other.determines(column) > 0.9;
}

/** The column with the most text. A cleaned copy of it is no rival, and of named copies the first is taken. */
function clearBest(columns: Column[], areNamed: boolean): Column | undefined {
  const sizeOf = ({ values }: Column): number => [...new Set(values)].join(" ").length;
  const [best, ...rest] = columns.toSorted((one, other) => sizeOf(other) - sizeOf(one));
  const copies = rest.filter((column) => isCopy(column, best));
  const rival = rest.find((column) => !copies.includes(column) && sizeOf(column) * CLEAR_LEAD > sizeOf(best));
  if (rival) {
    throw new InputError(
      `${best.description} and ${rival.description} could each be the text. Choose with --text-column.`,
    );
  }
  return areNamed ? columns.find((column) => column === best || copies.includes(column)) : best;
}

/** Whether most of its words stand in the same row of the original. Their stems are enough. */
function isCopy(column: Column, original: Column): boolean {
  const found = column.cells.flatMap((cell, row) => {
    const source = original.cells[row].slice(0, 2000).toLowerCase();
    const words =
      cell
        .slice(0, 200)
        .toLowerCase()
        .match(/\p{L}{3,}/gu) ?? [];
    return words.map((word) => source.includes(word.slice(0, 4)));
  });
  return found.filter(Boolean).length >= found.length * 0.7;
}
