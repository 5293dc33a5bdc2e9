import { randomBytes } from "node:crypto";
import { mkdir, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

export type FileContents = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/**
 * Writes a file so that a reader finds the former contents or the new ones, never a part of either, even after a full
 * disk or a power cut. A link is followed, and the former file's permissions are kept.
 */
export async function replaceFile(path: string, contents: FileContents): Promise<void> {
  const former = await stat(path).catch(() => undefined);
  // A device or a pipe is written to, not replaced.
  if (former?.isFile() === false) return writeFile(path, contents);
  const target = former === undefined ? path : await realpath(path);
  // The leading dot hides it from patterns such as *.csv.
  const partial = join(dirname(target), `.${basename(target).slice(0, 60)}.${randomBytes(6).toString("hex")}.partial`);
  await mkdir(dirname(target), { recursive: true });
  const file = await open(partial, "wx");
  try {
    try {
      if (former !== undefined) await file.chmod(former.mode & 0o777);
      await writeFile(file, contents);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(partial, target);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
}
