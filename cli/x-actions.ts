import { existsSync } from "node:fs";
import { appendFile, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import type { Command } from "commander";
import { InputError, messageOf } from "../lib/errors";
import { counted } from "../lib/format/numbers";
import type { Post } from "../lib/post";
import { list } from "../lib/settings/parsers";
import { deleteRules, listRules } from "../lib/sources/feeds/x-rules";
import { BYTE_ORDER_MARK, spreadsheetRow } from "../lib/sources/files/spreadsheet-row";
import { feedContext, openSearch, xApi, type FeedFlags, type FeedRun } from "./feed-flags";
import { writeOut } from "./write-out";

export interface XActionFlags extends FeedFlags {
  listRules?: boolean;
  deleteRules?: string[];
  out?: string;
}

type Run = Omit<FeedRun, "cursorScope">;

const CSV_HEADING = BYTE_ORDER_MARK + spreadsheetRow(["id", "text", "createdAt", "author", "lang"]);

export function addXActionFlags(command: Command): Command {
  return command
    .optionsGroup("X, without a broker:")
    .option("--list-rules", "x: print the app's stream rules as JSON Lines, and stop")
    .option("--delete-rules <ids>", "x: delete these stream rules, or all, print the rest, and stop", list)
    .option("--out <file>", "x-search: write the posts to this CSV file, or - for standard output")
    .optionsGroup("Options:");
}

/** Does what `ingest` was asked, and says so, if that needs no broker. */
export async function runXAction(source: string, flags: XActionFlags, run: Run): Promise<boolean> {
  const isAboutRules = flags.listRules || flags.deleteRules !== undefined;
  if (isAboutRules && source !== "x") throw new InputError("--list-rules and --delete-rules are for `ingest x`.");
  if (flags.out !== undefined && source !== "x-search") {
    throw new InputError("--out is for `ingest x-search`. To rewrite a file, use `convert`.");
  }
  if (isAboutRules) await manageRules(flags, run);
  else if (flags.out !== undefined) await searchToCsv(flags.out, flags, run);
  else return false;
  return true;
}

async function manageRules(flags: XActionFlags, run: Run): Promise<void> {
  if (flags.rule ?? flags.hashtag ?? flags.account) {
    throw new InputError(
      "Rules are set when the stream starts: run `ingest x` without --list-rules or --delete-rules.",
    );
  }
  const [api, context] = [xApi(flags), feedContext(flags, { ...run, cursorScope: "" })];
  const rules = await listRules(api, context);
  const ids = rules.map((rule) => rule.id);
  const doomed = flags.deleteRules?.includes("all") ? ids : (flags.deleteRules ?? []);
  const unknown = doomed.find((id) => !ids.includes(id));
  if (unknown !== undefined) throw new InputError(`No rule has the id ${unknown}. --list-rules shows the ids.`);
  await deleteRules(api, doomed, context);
  for (const { id, value, tag = null } of rules) {
    if (!doomed.includes(id)) await writeOut(`${JSON.stringify({ id, value, tag })}\n`);
  }
}

/** X charges by the post, so an unfinished file is continued, and an old one is replaced only once a page has come. */
async function searchToCsv(path: string, flags: XActionFlags, run: Run): Promise<void> {
  const toFile = path !== "-";
  const fresh = flags.fresh || !toFile || !existsSync(path);
  const { resumed, source } = openSearch({ ...flags, fresh }, { ...run, cursorScope: resolve(path) });
  if (toFile) {
    await appendFile(path, "").catch((error: unknown) => {
      throw new InputError(`--out names a file that cannot be written: ${messageOf(error)}`);
    });
  }
  let begun = resumed;
  let count = 0;
  for await (const { posts, acknowledge } of source) {
    const text = (begun ? "" : CSV_HEADING) + posts.map(rowOf).join("");
    if (toFile) await (begun ? appendFile : writeFile)(path, text).then(acknowledge);
    else await writeOut(text);
    begun = true;
    count += posts.length;
  }
  const written = `wrote ${counted(count, "post")}${toFile ? ` to ${path}` : ""}`;
  if (run.signal.aborted) throw new Error(`interrupted; ${written}${toFile ? ", and the same command goes on" : ""}`);
  run.log.info(written);
}

function rowOf({ id, text, createdAt, author, lang }: Post): string {
  return spreadsheetRow([
    id,
    text,
    createdAt === null ? "" : new Date(createdAt).toISOString(),
    author ?? "",
    lang ?? "",
  ]);
}
