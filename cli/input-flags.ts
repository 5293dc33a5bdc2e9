import type { Command } from "commander";
import { InputError } from "../lib/errors";
import { CLEAR_LINE } from "../lib/process/progress";
import { list, oneOf } from "../lib/settings/parsers";
import { DATE_ORDERS, parseDate } from "../lib/sources/fields/dates";
import type { Role } from "../lib/sources/fields/draft";
import { parseLabelMeanings } from "../lib/sources/fields/labels";
import { readPosts, type FileBatch, type ReadOptions } from "../lib/sources/files/read-posts";
import { describeTrouble } from "../lib/sources/files/report";
import { DropCounts, filterPosts, type Filters } from "../lib/sources/filter";
import { parsedBy } from "./flags";

type ReadFlags = Pick<
  ReadOptions,
  "labels" | "dateOrder" | "encoding" | "separator" | "header" | "member" | "strict" | "repair"
>;

export interface InputFlags extends ReadFlags, Filters, Partial<Record<`${Role}Column`, string>> {}

const DAY = 86_400_000;

/** The flags of every command that reads posts from files. */
export function addInputFlags(command: Command): Command {
  command
    .optionsGroup("Reading files (detected unless given):")
    .option("--text-column <column>", "the column that holds the text, by name or by number from 1")
    .option("--label-column <column>", "the column that holds the label, or none")
    .option("--id-column <column>", "the column that holds the id, or none")
    .option("--date-column <column>", "the column that holds the date, or none")
    .option("--author-column <column>", "the column that holds the author, or none")
    .option("--lang-column <column>", "the column that holds the language, or none")
    .option(
      "--labels <meanings>",
      "what labels mean: 0=negative,1=neutral,2=positive, or keep",
      parsedBy(parseLabelMeanings),
    )
    .option("--date-order <order>", "how to read 03/04/20: dmy, mdy or ymd", parsedBy(oneOf(DATE_ORDERS)))
    .option("--encoding <name>", "the text's encoding, such as utf-8, windows-1251 or shift_jis")
    .option("--separator <character>", "what divides the columns: a character, tab, or none", parsedBy(separator))
    .option("--header", "the table has a header")
    .option("--no-header", "the table has no header")
    .option("--member <name>", "the file to read from a zip, or the sheet from a workbook; * matches anything")
    .option("--no-repair", "leave damaged text, such as <U+0001F621> or cafÃ©, as it is written")
    .option("--strict", "fail on an unreadable row, instead of skipping it");
  return addFilterFlags(command);
}

export function addFilterFlags(command: Command): Command {
  return command
    .optionsGroup("Filters:")
    .option("--dedupe", "drop a post whose text has been seen before")
    .option("--since <date>", "keep posts from this date or time on (UTC)", parsedBy(moment))
    .option("--until <date>", "keep posts before this time, or to the end of this date (UTC)", parsedBy(endMoment))
    .option(
      "--match <pattern>",
      "keep posts whose text matches this regular expression, in any case",
      parsedBy(pattern),
    )
    .option("--detect-language", "tell the language of a post that states none from its text")
    .option("--lang <tags>", "keep posts marked with one of these languages, such as en,es", parsedBy(languages))
    .optionsGroup("Options:");
}

/** With no file named, standard input is read, unless that would only sit waiting for the keyboard. */
export function pathsOrStdin(paths: string[]): string[] {
  if (paths.length > 0) return paths;
  if (process.stdin.isTTY) throw new InputError("There is nothing to read. Name a file, or pipe posts in; see --help.");
  return ["-"];
}

export function filtersFrom({ dedupe, since, until, match, lang, detectLanguage }: InputFlags): Filters {
  if (since !== undefined && until !== undefined && since >= until) {
    throw new InputError("--since is not before --until, so no post could pass.");
  }
  return { dedupe, since, until, match, lang, detectLanguage };
}

/**
 * Reads and filters the files, and says on stderr what was detected, skipped and dropped.
 * A command names in `use.ignore` what it has no need of, so that it cannot fail over that.
 */
export async function* openInput(
  paths: string[],
  flags: InputFlags,
  use: Pick<ReadOptions, "ignore" | "prefer" | "keep" | "keepRows" | "onFinished"> = {},
): AsyncGenerator<FileBatch> {
  const filters = filtersFrom(flags);
  const needsDates = filters.since !== undefined || filters.until !== undefined;
  const { labels, dateOrder, encoding, separator, header, member, strict, repair } = flags;
  const source = readPosts(paths, {
    ...{ labels, dateOrder, encoding, separator, header, member, strict, repair, ...use },
    ignore: use.ignore?.filter((field) => field !== "date" || !needsDates),
    columns: {
      text: flags.textColumn,
      label: flags.labelColumn,
      id: flags.idColumn,
      date: flags.dateColumn,
      author: flags.authorColumn,
      lang: flags.langColumn,
    },
    onDetected: say,
    onFinished(report) {
      describeTrouble(report).forEach(say);
      use.onFinished?.(report);
    },
  });
  const drops = new DropCounts(filters);
  try {
    yield* filterPosts(source, filters, drops.add);
  } finally {
    drops.describe().forEach(say);
  }
}

function say(line: string): void {
  // On a terminal, a progress bar may be standing on the line.
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ""}${line}\n`);
}

function separator(value: string): string {
  const character = value === "tab" || value === "\\t" ? "\t" : value === "none" ? "\n" : value;
  if (character.length === 1 && character !== '"') return character;
  throw new Error("must be one character, tab, or none");
}

export function moment(value: string): number {
  const time = parseDate(value);
  if (!Number.isNaN(time)) return time;
  throw new Error("must be a date such as 2020-04-03, or a time such as 2020-04-03T15:00Z");
}

/** A date with no time stands for the whole of that day. */
export function endMoment(value: string): number {
  const time = moment(value);
  return time % DAY === 0 && !/:|\d{9}|\dT\d/i.test(value) ? time + DAY : time;
}

function pattern(value: string): RegExp {
  // Unicode mode knows \p{…} and whole emoji, but refuses harmless escapes such as \#.
  for (const flags of ["iu", "i"]) {
    try {
      return new RegExp(value, flags);
    } catch {
      continue;
    }
  }
  throw new Error("must be a regular expression; put \\ before a character such as ( or + to match it as it is");
}

function languages(value: string): string[] {
  const tags = list(value.toLowerCase());
  if (tags.length > 0 && tags.every((tag) => /^[a-z]{2,3}(-[a-z\d]+)*$/.test(tag))) return tags;
  throw new Error("must be language tags such as en,es or pt-BR");
}
