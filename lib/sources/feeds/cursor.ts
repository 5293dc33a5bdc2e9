import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { replaceFile } from "../../process/replace-file";
import { InputError, messageOf } from "../../errors";
import { homePath } from "../../settings/home";
import type { FeedContext } from "./feed";

/** A position may gain optional fields within a version, so that an older Undertone can still read it. */
const VERSION = 1;

export interface Cursor<Position> {
  /** Where an earlier run got to. */
  saved: Position | undefined;
  /** A batch's `acknowledge`: calling it saves `position`, or with none forgets the cursor. */
  saver(position: Position | undefined): () => Promise<void>;
}

/**
 * The cursor of one feed into the context's destination. It is filed under the first of `requests`, which describes what
 * is read. Until it has been saved there, one that is filed under any of the others stands in.
 */
export function openCursor<Position>(
  feed: string,
  requests: unknown[],
  isPosition: (value: Partial<Position>) => boolean,
  { cursorScope, fresh, log }: FeedContext,
): Cursor<Position> {
  const paths = requests.map((request) => {
    const key = createHash("sha256").update(JSON.stringify([cursorScope, request]));
    return homePath("cursors", `${feed}-${key.digest("hex").slice(0, 16)}.json`);
  });
  const [path] = paths;
  const savedPath = fresh ? undefined : paths.find((each) => existsSync(each));
  let issued = 0;
  let newest = 0;
  let warned = false;
  let writing = Promise.resolve();

  // The posts are safe in Kafka, so a home folder that cannot be written must not stop the feed.
  function warn(error: unknown): void {
    if (!warned) log.warn(`the cursor cannot be saved, so a restart will not resume from here: ${messageOf(error)}`);
    warned = true;
  }
  function saver(position: Position | undefined): () => Promise<void> {
    const order = ++issued;
    return () => {
      newest = Math.max(newest, order);
      return (writing = writing.then(() => (order === newest ? write(path, position).catch(warn) : undefined)));
    };
  }
  return { saved: savedPath === undefined ? undefined : read(savedPath, isPosition), saver };
}

function read<Position>(path: string, isPosition: (value: Partial<Position>) => boolean): Position {
  try {
    const { version, position } = JSON.parse(readFileSync(path, "utf8")) as { version: unknown; position?: Position };
    if (version !== VERSION) throw new Error("another version of Undertone wrote it");
    if (!position || !isPosition(position)) throw new Error("it holds no position");
    return position;
  } catch (error) {
    throw new InputError(`The cursor ${path} cannot be read: ${messageOf(error)}. Pass --fresh to start without it.`);
  }
}

async function write(path: string, position: unknown): Promise<void> {
  if (position === undefined) return rm(path, { force: true });
  await replaceFile(path, `${JSON.stringify({ version: VERSION, position })}\n`);
}
