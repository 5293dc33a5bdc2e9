import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { homePath } from "../../settings/home";
import { splitIn, type Split } from "./split-csv";

const UNFINISHED = "unfinished-";
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;

/** The folder's name carries the version of its layout and of the hold-out rule. */
function cachePath(...segments: string[]): string {
  return homePath("datasets-v1", ...segments);
}

export function findCached(name: string): Split | undefined {
  const split = splitIn(cachePath(name));
  return existsSync(split.train) && existsSync(split.test) ? split : undefined;
}

/** Has `fill` write a split into a folder that takes its name only once whole, so half a data set is never found. */
export async function addToCache(name: string, fill: (folder: string) => Promise<void>): Promise<Split> {
  await mkdir(cachePath(), { recursive: true });
  await removeAbandoned();
  const folder = await mkdtemp(cachePath(UNFINISHED));
  try {
    await fill(folder);
    if (!findCached(name)) await rm(cachePath(name), { recursive: true, force: true });
    await rename(folder, cachePath(name)).catch((error: unknown) => {
      // Another process may have finished the same work first.
      if (!findCached(name)) throw error;
    });
    return splitIn(cachePath(name));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Removes what a killed process left. */
async function removeAbandoned(): Promise<void> {
  for (const name of await readdir(cachePath())) {
    if (!name.startsWith(UNFINISHED)) continue;
    const folder = join(cachePath(), name);
    const changedAt = (await stat(folder).catch(() => undefined))?.mtimeMs ?? Infinity;
    if (Date.now() - changedAt > ABANDONED_AFTER_MS) await rm(folder, { recursive: true, force: true });
  }
}
