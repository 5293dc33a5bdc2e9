import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { answerMany, type AnswerOptions } from "../../lib/models/answer";
import { MODEL_NAMES, openModel, readModelBytes } from "../../lib/model-store/model-files";
import { fraction, oneOf } from "../../lib/settings/parsers";
import { stableId } from "../../lib/sources/fields/stable-id";
import type { FileBatch } from "../../lib/sources/files/read-posts";
import type { CsvOptions } from "../../lib/sources/files/spreadsheet-row";
import { AnswerTable } from "../answer-table";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, pathsOrStdin, type InputFlags } from "../input-flags";
import { noteUnnamedLabels } from "../unnamed-labels";
import { vocabularyHint } from "../vocabulary-hint";
import { addRawFlag, withProgressBar, writeOut } from "../write-out";

const FORMATS = ["jsonl", "csv"] as const;

interface PredictFlags extends InputFlags, AnswerOptions, CsvOptions {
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
      "jsonl, or csv: the input's columns with label and confidence",
      parsedBy(oneOf(FORMATS)),
      "jsonl",
    )
    .action(predict);
  addInputFlags(addRawFlag(command));
  addExamples(
    command,
    'undertone predict --text "not bad at all 😂"',
    'undertone predict --model multilingual --text "no está nada mal"',
    "undertone predict tweets.xlsx --model my.model --format csv > answers.csv",
  );
}

async function predict(files: string[], flags: PredictFlags): Promise<void> {
  if (flags.text && files.length > 0)
    throw new InputError("Give files or --text, not both. Put a text with spaces in quotes.");
  const asCsv = flags.format === "csv";
  const batches = flags.text
    ? [batchOf(flags.text)]
    : withProgressBar(
        "Classifying",
        openInput(pathsOrStdin(files), flags, { ignore: ["label", "date"], keepRows: asCsv, prefer: "test" }),
      );
  const bytes = await readModelBytes(flags.model, { labels: flags.labels });
  const model = await openModel(bytes, flags.model);
  noteUnnamedLabels(model);
  const hint = flags.model === undefined && !flags.text ? vocabularyHint(bytes) : undefined;
  const table = asCsv ? new AnswerTable(flags.explain ?? false, flags) : undefined;
  for await (const batch of batches) {
    hint?.(batch.posts);
    const answers = await answerMany(model, batch.posts, flags);
    await writeOut(table?.format(batch, answers) ?? answers.map((answer) => `${JSON.stringify(answer)}\n`).join(""));
  }
}

function batchOf(texts: string[]): FileBatch {
  const unknown = { label: null, createdAt: null, author: null, source: "text", lang: null };
  const posts = texts.map((text, index) => ({ id: stableId(text, index + 1), text, ...unknown }));
  return { posts, table: { header: ["text"], rows: posts.map((post) => ({ cells: [post.text], post })) } };
}
