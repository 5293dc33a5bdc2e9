import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError, messageOf } from "../../errors";
import { homePath } from "../../settings/home";
import type { FeedContext } from "./feed";

const VERSION = 1;

export interface Cursor<Position> {
  /** Where an earlier run got to. */
  saved: Position | undefined;
  /** A batch's `acknowledge`: calling it saves `position`, or with none forgets the cursor. */
  saver(position: Position | undefined): () => Promise<void>;
}

/** The cursor of one feed, for what `request` describes, into the context's destination. */
export function openCursor<Position>(
  feed: string,
  request: unknown,
  isPosition: (value: Partial<Position>) => boolean,
  { cursorScope, fresh, log }: FeedContext,
): Cursor<Position> {
  const key = createHash("sha256")
    .update(JSON.stringify([cursorScope, request]))
    .digest("hex");
  const path = homePath("cursors", `${feed}-${key.slice(0, 16)}.json`);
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
  return { saved: fresh ? undefined : read(path, isPosition), saver };
}

function read<Position>(path: string, isPosition: (value: Partial<Position>) => boolean): Position | undefined {
  if (!existsSync(path)) return undefined;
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
  const unfinished = `${path}.${process.pid}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(unfinished, `${JSON.stringify({ version: VERSION, position })}\n`);
  await rename(unfinished, path);
}
