import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { answer, type Answer, type AnswerOptions } from "../../lib/models/answer";
import type { Post } from "../../lib/post";
import { readModel } from "../../lib/runtime/model-files";
import { fraction, oneOf } from "../../lib/settings/parsers";
import { stableId } from "../../lib/sources/fields/stable-id";
import type { FileBatch } from "../../lib/sources/files/read-posts";
import { AnswerTable } from "../answer-table";
import { addExamples, parsedBy } from "../flags";
import { addInputFlags, openInput, pathsOrStdin, type InputFlags } from "../input-flags";
import { withProgressBar, writeOut } from "../write-out";

const FORMATS = ["jsonl", "csv"] as const;

interface PredictFlags extends InputFlags, AnswerOptions {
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
    .option("--model <file>", "the model to use; by default the bundled starter model")
    .option("--explain", "add the words that decided each answer")
    .option("--neutral-below <confidence>", "answer neutral below this confidence, from 0 to 1", parsedBy(fraction))
    .option(
      "--format <format>",
      "jsonl, or csv: the input's columns with label and confidence",
      parsedBy(oneOf(FORMATS)),
      "jsonl",
    )
    .action(predict);
  addInputFlags(command);
  addExamples(
    command,
    'undertone predict --text "not bad at all 😂"',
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
  const model = await readModel(flags.model);
  const answerFor = (post: Post): Answer => answer(model, post, flags);
  const table = asCsv ? new AnswerTable(answerFor, flags.explain ?? false) : undefined;
  for await (const batch of batches) {
    await writeOut(table?.format(batch) ?? batch.posts.map((post) => `${JSON.stringify(answerFor(post))}\n`).join(""));
  }
}

function batchOf(texts: string[]): FileBatch {
  const unknown = { label: null, createdAt: null, author: null, source: "text", lang: null };
  const posts = texts.map((text, index) => ({ id: stableId(text, index + 1), text, ...unknown }));
  return { posts, table: { header: ["text"], rows: posts.map((post) => ({ cells: [post.text], post })) } };
}
