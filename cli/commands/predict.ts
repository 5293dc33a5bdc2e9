import { once } from "node:events";
import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import type { Column } from "../../lib/export/columns";
import { parquetFile } from "../../lib/export/parquet";
import { answerMany, type Answer, type AnswerOptions } from "../../lib/models/answer";
import { MODEL_NAMES, openModel, readModelBytes } from "../../lib/model-store/model-files";
import type { Post } from "../../lib/post";
import { fraction, oneOf } from "../../lib/settings/parsers";
import { stableId } from "../../lib/sources/fields/stable-id";
import type { FileBatch } from "../../lib/sources/files/read-posts";
import type { CsvOptions } from "../../lib/sources/files/spreadsheet-row";
import { AnswerTable } from "../answer-table";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, pathsOrStdin, type InputFlags } from "../input-flags";
import { addKeepFlag, type KeepFlags } from "../keep-flag";
import { noteUnnamedLabels } from "../unnamed-labels";
import { vocabularyHint } from "../vocabulary-hint";
import { addRawFlag, withProgressBar, writeOut } from "../write-out";

const FORMATS = ["jsonl", "csv", "parquet"] as const;

type AnswerLine = Answer & Pick<Post, "attributes">;

const ANSWER_COLUMNS: Column<AnswerLine>[] = [
  { name: "id", type: "text", isVaried: true },
  { name: "text", type: "text", isVaried: true },
  { name: "label", type: "text" },
  { name: "confidence", type: "number" },
  { name: "scores", type: "numbers" },
  { name: "model", type: "text" },
];

interface PredictFlags extends InputFlags, AnswerOptions, CsvOptions, KeepFlags {
  text?: string[];
  model?: string;
  format: (typeof FORMATS)[number];
}

export function define(command: Command): void {
  command
    .description("Classify posts from files, standard input or --text; one JSON line a post, in order")
    .argument("[files...]", "files of posts, or - for standard input")
    .option("--text <text>", "classify this text; may be repeated", (text, earlier: string[] = []) => [
      ...earlier,
      text,
    ])
    .option("--model <model>", `${MODEL_NAMES}; by default the starter`)
    .option("--explain", "add the words that decided each answer")
    .option("--neutral-below <confidence>", "answer neutral below this confidence, from 0 to 1", parsedBy(fraction))
    .option(
      "--format <format>",
      "jsonl; parquet, with the same fields; or csv: the input's columns with label and confidence",
      parsedBy(oneOf(FORMATS)),
      "jsonl",
    )
    .action(predict);
  addInputFlags(addRawFlag(addKeepFlag(command)));
  addExamples(
    command,
    'undertone predict --text "not bad at all 😂"',
    'undertone predict --model multilingual --text "no está nada mal"',
    "undertone predict tweets.xlsx --model my.model --format csv > answers.csv",
    "undertone predict tweets.csv --keep region,product --format parquet > answers.parquet",
  );
}

async function predict(files: string[], flags: PredictFlags): Promise<void> {
  if (flags.text && files.length > 0)
    throw new InputError("Give files or --text, not both. Put a text with spaces in quotes.");
  const asCsv = flags.format === "csv";
  if (flags.keep && (flags.text || asCsv)) {
    throw new InputError("--keep is for files, with --format jsonl or parquet. CSV keeps a table's columns anyway.");
  }
  if (flags.format === "parquet" && process.stdout.isTTY) {
    throw new InputError("Parquet is not text. Send it to a file: > answers.parquet");
  }
  const batches = flags.text
    ? [batchOf(flags.text)]
    : withProgressBar(
        "Classifying",
        openInput(pathsOrStdin(files), flags, {
          ignore: ["label", "date"],
          keepRows: asCsv,
          keep: flags.keep,
          prefer: "test",
        }),
      );
  const bytes = await readModelBytes(flags.model, { labels: flags.labels });
  const model = await openModel(bytes, flags.model);
  noteUnnamedLabels(model);
  const hint = flags.model === undefined && !flags.text ? vocabularyHint(bytes) : undefined;
  const table = asCsv ? new AnswerTable(flags.explain ?? false, flags) : undefined;

  async function answersTo({ posts }: FileBatch): Promise<AnswerLine[]> {
    hint?.(posts);
    const answers = await answerMany(model, posts, flags);
    return flags.keep
      ? answers.map((answer, at) => ({ ...answer, attributes: posts[at].attributes ?? null }))
      : answers;
  }

  if (flags.format === "parquet") return writeParquet(batches, answersTo, flags);
  for await (const batch of batches) {
    const answers = await answersTo(batch);
    await writeOut(table?.format(batch, answers) ?? answers.map((answer) => `${JSON.stringify(answer)}\n`).join(""));
  }
}

async function writeParquet(
  batches: Iterable<FileBatch> | AsyncIterable<FileBatch>,
  answersTo: (batch: FileBatch) => Promise<AnswerLine[]>,
  { explain, keep }: PredictFlags,
): Promise<void> {
  const columns = [...ANSWER_COLUMNS];
  if (explain) columns.push({ name: "explanation", type: "json" });
  if (keep) columns.push({ name: "attributes", type: "texts", optional: true });
  async function* answers(): AsyncGenerator<AnswerLine[]> {
    for await (const batch of batches) yield await answersTo(batch);
  }
  for await (const bytes of parquetFile(columns, answers())) {
    if (!process.stdout.write(bytes)) await once(process.stdout, "drain");
  }
}

function batchOf(texts: string[]): FileBatch {
  const unknown = { label: null, createdAt: null, author: null, source: "text", lang: null };
  const posts = texts.map((text, index) => ({ id: stableId(text, index + 1), text, ...unknown }));
  return { posts, table: { header: ["text"], rows: posts.map((post) => ({ cells: [post.text], post })) } };
}
