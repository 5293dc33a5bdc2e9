import { constants } from "node:fs";
import { access, stat } from "node:fs/promises";
import { InputError, messageOf } from "../../errors";
import { printable } from "../../format/printable";

export interface Input {
  path: string;
  name: string;
  /** In bytes. A pipe has none, and can be read only once. */
  size?: number;
}

/** Checks every path at the start, so that a mistyped last one does not fail a long run at its end. */
export async function inspectInputs(paths: string[]): Promise<Input[]> {
  if (paths.filter((path) => path === "-").length > 1)
    throw new InputError("standard input (-) can be read only once.");
  const inputs: Input[] = [];
  for (const path of paths) inputs.push(path === "-" ? { path, name: "standard input" } : await inspect(path));
  return inputs;
}

async function inspect(path: string): Promise<Input> {
  const name = printable(path);
  const facts = await access(path, constants.R_OK)
    .then(() => stat(path))
    .catch((error: NodeJS.ErrnoException) => {
      throw new InputError(
        error.code === "ENOENT" ? `${name}: no such file.` : `cannot read ${name}: ${messageOf(error)}`,
      );
    });
  if (facts.isDirectory()) throw new InputError(`${name} is a folder. Name the files in it, as in ${name}/*.csv.`);
  return { path, name, size: facts.isFile() ? facts.size : undefined };
}
