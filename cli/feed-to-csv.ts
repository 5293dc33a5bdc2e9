import { existsSync } from "node:fs";
import { appendFile, stat, truncate } from "node:fs/promises";
import { resolve } from "node:path";
import { InputError, messageOf } from "../lib/errors";
import { counted } from "../lib/format/numbers";
import type { Post } from "../lib/post";
import { replaceFile } from "../lib/process/replace-file";
import { BYTE_ORDER_MARK, spreadsheetRow } from "../lib/sources/files/spreadsheet-row";
import { openResumableFeed, type FeedFlags, type FeedRun } from "./feed-flags";
import { writeOut } from "./write-out";

const CSV_HEADING = BYTE_ORDER_MARK + spreadsheetRow(["id", "text", "createdAt", "author", "lang"]);

/** Posts may have been paid for, so an unfinished file is continued, and an old one is replaced only once a page has come. */
export async function feedToCsv(
  name: string,
  path: string,
  flags: FeedFlags & { raw?: boolean },
  run: Omit<FeedRun, "cursorScope">,
): Promise<void> {
  const toFile = path !== "-";
  const fresh = flags.fresh || !toFile || !existsSync(path);
  const { resumed, source } = openResumableFeed(name, { ...flags, fresh }, { ...run, cursorScope: resolve(path) });
  if (toFile) {
    await appendFile(path, "").catch((error: unknown) => {
      throw new InputError(`--out names a file that cannot be written: ${messageOf(error)}`);
    });
  }
  let begun = resumed;
  let count = 0;
  for await (const { posts, acknowledge } of source) {
    const text =
      (begun ? "" : CSV_HEADING) + posts.map((post) => spreadsheetRow(cellsOf(post), { raw: flags.raw })).join("");
    if (toFile) await (begun ? appendWhole : replaceFile)(path, text).then(acknowledge);
    else await writeOut(text);
    begun = true;
    count += posts.length;
  }
  const written = `wrote ${counted(count, "post")}${toFile ? ` to ${path}` : ""}`;
  if (run.signal.aborted) throw new Error(`interrupted; ${written}${toFile ? ", and the same command goes on" : ""}`);
  run.log.info(written);
}

/** Takes back a write that failed part-way, since the next run would go on after half a row. */
async function appendWhole(path: string, text: string): Promise<void> {
  const former = await stat(path);
  await appendFile(path, text).catch(async (error: unknown) => {
    if (former.isFile()) await truncate(path, former.size);
    throw error;
  });
}

function cellsOf({ id, text, createdAt, author, lang }: Post): string[] {
  return [id, text, createdAt === null ? "" : new Date(createdAt).toISOString(), author ?? "", lang ?? ""];
}
