import { mkdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError, messageOf } from "../errors";

/** Refuses, before minutes are spent on training, a path that is a folder or one of the `inputs`. */
export async function checkModelDestination(path: string, inputs: string[]): Promise<void> {
  const [target, ...sources] = await Promise.all([path, ...inputs].map((name) => stat(name).catch(() => undefined)));
  if (target?.isDirectory()) throw new InputError(`${path} is a folder. Name a file for the model.`);
  if (target?.isFile() && sources.some((source) => source?.ino === target.ino && source.dev === target.dev)) {
    throw new InputError(`${path} holds the posts to train on. Name another file for the model.`);
  }
}

/** A reader of `path` finds the old model or the new one, never a part of either. */
export async function writeModel(path: string, bytes: Uint8Array): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    // A device or a pipe is written to, not replaced.
    if ((await stat(path).catch(() => undefined))?.isFile() === false) return await writeFile(path, bytes);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(partial, bytes);
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw new InputError(`Cannot write the model to ${path}: ${messageOf(error)}`);
  }
}
