import { once } from "node:events";
import type { Command } from "commander";
import { startProgress } from "../lib/process/progress";
import type { PostBatch } from "../lib/sources/source";

/** The flag of every command that writes CSV. It sets `CsvOptions.raw`. */
export function addRawFlag(command: Command): Command {
  return command.option("--raw", "in CSV, put no apostrophe before cells that a spreadsheet would run as formulas");
}

/** Writes results to stdout, and waits while a slow reader catches up, so that memory stays bounded. */
export async function writeOut(text: string): Promise<void> {
  if (text !== "" && !process.stdout.write(process.stdout.isTTY ? withVisibleControls(text) : text)) {
    await once(process.stdout, "drain");
  }
}

/** Shows how far a source has been read, unless the results themselves are going to the terminal. */
export async function* withProgressBar<Batch extends PostBatch>(
  title: string,
  source: AsyncIterable<Batch>,
): AsyncGenerator<Batch> {
  let bar: ReturnType<typeof startProgress> | undefined;
  try {
    for await (const batch of source) {
      if (batch.progress !== undefined && !process.stdout.isTTY) (bar ??= startProgress(title)).update(batch.progress);
      yield batch;
    }
  } finally {
    bar?.stop();
  }
}

/** A post must not be able to command the terminal. */
function withVisibleControls(text: string): string {
  return text.replace(/(?!\r?\n|\t)\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
