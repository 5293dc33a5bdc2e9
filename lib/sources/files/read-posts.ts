import { InputError } from "../../errors";
import { printable } from "../../format/printable";
import type { Post } from "../../post";
import type { PostBatch } from "../source";
import type { Entries, Entry } from "../layout/entries";
import { readRecords } from "../layout/records";
import { readTable } from "../layout/table";
import { inspectInputs } from "./input";
import { Interpreter } from "../layout/interpret";
import type { ReadOptions } from "./options";
import type { Part } from "./contents";
import { FileReport } from "./report";
import { openParts } from "./containers/unpack";

export type { ReadOptions } from "./options";

export interface FileBatch extends PostBatch {
  /** With `keepRows`, from a table: its rows in order, also those that gave no post. */
  table?: { header: string[]; rows: { cells: string[]; post: Post | null }[] };
}

/** The posts of these files in order, in constant memory. `-` is standard input. */
export async function* readPosts(paths: string[], options: ReadOptions = {}): AsyncGenerator<FileBatch> {
  const inputs = await inspectInputs(paths);
  const total = inputs.reduce((sum, input) => sum + (input.size ?? NaN), 0);
  let before = 0;
  for (const input of inputs) {
    let name = input.name;
    try {
      for await (const part of openParts(input, options)) {
        name = part.name;
        for await (const batch of readPart(part, options)) {
          if (total > 0) batch.progress = Math.min(1, (before + (batch.progress ?? 0) * (input.size ?? 0)) / total);
          else delete batch.progress;
          yield batch;
        }
      }
    } catch (error) {
      throw error instanceof InputError ? new InputError(printable(`${name}: ${error.message}`)) : error;
    }
    before += input.size ?? 0;
  }
}

async function openEntries(part: Part, options: ReadOptions): Promise<{ contents: Entries; progress(): number }> {
  const { contents, progress } = await part.open();
  const entries = "rows" in contents ? readTable(contents, options) : await readRecords(contents, options);
  const describe = (): string[] =>
    entries.describe().toSpliced(1, 0, ...(contents.encoding ? [contents.encoding()] : []));
  return { contents: { ...entries, describe }, progress };
}

async function* readPart(part: Part, options: ReadOptions): AsyncGenerator<FileBatch> {
  const { contents, progress } = await openEntries(part, options);
  const report = new FileReport(printable(part.name));
  const interpreter = new Interpreter(options, report, contents.inSentiment140Layout);
  const reread = part.rereadable ? async () => (await openEntries(part, options)).contents.batches : undefined;
  const header = options.keepRows ? contents.header : undefined;
  let announced: string[] | undefined;
  try {
    for await (const entries of interpreter.whenDecided(contents.batches, reread)) {
      if (announced === undefined && entries.length > 0) {
        announced = [...contents.describe(), ...interpreter.describe(), ...(part.note ? [part.note] : [])];
        options.onDetected?.(printable(`${part.name}: ${announced.join("; ")}`));
      }
      const posts = entries.map((entry) => interpreter.postOf(entry));
      const batch: FileBatch = { posts: posts.filter((post) => post !== null), progress: progress() };
      if (header) batch.table = { header, rows: rowsOf(entries, posts) };
      yield batch;
    }
    announced ??= [];
    if (report.posts === 0) report.notes.push("no posts");
  } finally {
    if (announced) {
      const learnedSince = contents
        .describe()
        .filter((detail, index) => index > 0 && report.posts > 0 && !announced?.includes(detail));
      report.notes.push(...learnedSince, ...contents.notes(), ...interpreter.notes());
      report.labels = interpreter.labels?.scale;
      options.onFinished?.(report);
    }
  }
  if (report.posts === 0 && report.unreadable.count > 0) {
    const [{ line, reason }] = report.unreadable.first;
    throw new InputError(`no post could be read (line ${line}: ${reason}).`);
  }
}

function rowsOf(entries: Entry[], posts: (Post | null)[]): { cells: string[]; post: Post | null }[] {
  return entries.map(({ cells = [] }, index) => ({ cells, post: posts[index] }));
}
