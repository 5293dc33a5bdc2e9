import type { Command } from "commander";
import type { Post } from "../../lib/post";
import { oneOf } from "../../lib/settings/parsers";
import { sentiment140Row } from "../../lib/sources/files/sentiment140-row";
import { BYTE_ORDER_MARK, spreadsheetRow, type CsvOptions } from "../../lib/sources/files/spreadsheet-row";
import { sortByDate } from "../../lib/sources/sort-by-date";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, pathsOrStdin, type InputFlags } from "../input-flags";
import { addLabelByFlags, withDistantLabels, type LabelByFlags } from "../label-by-flag";
import { addRawFlag, withProgressBar, writeOut } from "../write-out";

const FIELDS = ["id", "text", "label", "createdAt", "author"] as const;

const WRITERS = {
  jsonl: (post: Post, flags: InputFlags) => `${JSON.stringify(recordOf(post, flags))}\n`,
  sentiment140: sentiment140Row,
  csv: (post: Post, options: CsvOptions & InputFlags) =>
    spreadsheetRow(
      Object.values(recordOf(post, options)).map((value) => value ?? ""),
      options,
    ),
};
type Format = keyof typeof WRITERS;

interface ConvertFlags extends InputFlags, LabelByFlags, CsvOptions {
  format: Format;
  sort?: "date";
}

export function define(command: Command): void {
  const formats = Object.keys(WRITERS) as Format[];
  command
    .description("Read posts from any file, and write them as JSON Lines, CSV or Sentiment140's layout")
    .argument("[files...]", "files of posts, or - for standard input")
    .option("--format <format>", "jsonl, sentiment140, or csv for a spreadsheet", parsedBy(oneOf(formats)), "jsonl")
    .option("--sort <key>", "date: merge all the files, oldest post first", parsedBy(oneOf(["date"])))
    .action(convert);
  addRawFlag(command);
  addLabelByFlags(command);
  addInputFlags(command);
  addExamples(
    command,
    "undertone convert survey.xlsx > posts.jsonl",
    "undertone convert archive.zip reddit.zst --since 2023-01-01 --dedupe --sort date --format sentiment140 > all.csv",
  );
}

async function convert(files: string[], flags: ConvertFlags): Promise<void> {
  const input = openInput(pathsOrStdin(files), flags, { ignore: flags.labelBy ? ["label"] : [] });
  const source = withDistantLabels(withProgressBar("Reading", input), flags);
  let heading =
    flags.format === "csv" ? BYTE_ORDER_MARK + spreadsheetRow(flags.detectLanguage ? [...FIELDS, "lang"] : FIELDS) : "";
  for await (const { posts } of flags.sort ? sortByDate(source) : source) {
    await writeOut(heading + posts.map((post) => WRITERS[flags.format](post, flags)).join(""));
    heading = "";
  }
  await writeOut(heading);
}

function recordOf(post: Post, { detectLanguage }: InputFlags): Record<(typeof FIELDS)[number], string | null> {
  const { id, text, label, createdAt, author, lang } = post;
  const record = { id, text, label, createdAt: createdAt === null ? null : new Date(createdAt).toISOString(), author };
  return detectLanguage ? Object.assign(record, { lang }) : record;
}
