import { constants, createReadStream } from "node:fs";
import { access, stat } from "node:fs/promises";
import type { Readable } from "node:stream";
import { InputError, messageOf } from "../../errors";
import { printable } from "../fields/draft";
import { decompress } from "./decompress";
import type { ReadOptions } from "./options";
import type { Part } from "./part";
import { readText } from "./text-file";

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

/** The parts of an input that hold posts. Whatever they opened is closed when the iteration ends. */
export async function* openParts(input: Input, options: ReadOptions): AsyncGenerator<Part> {
  const streams: Readable[] = [];
  const own = (stream: Readable): Readable => (streams.push(stream), stream);
  const rereadable = input.size !== undefined;
  async function open() {
    const stream = own(input.path === "-" ? process.stdin : createReadStream(input.path));
    const unpacked = await decompress(stream, own);
    return { ...unpacked, progress: () => unpacked.packedBytesUsed() / (input.size || Infinity) };
  }
  try {
    let first: Awaited<ReturnType<typeof open>> | undefined = await open();
    yield {
      name: input.name,
      rereadable,
      async open() {
        const { bytes, progress } = first ?? (await open());
        first = undefined;
        return { contents: await readText(bytes, !rereadable, options), progress };
      },
    };
  } finally {
    for (const stream of streams) stream.destroy();
  }
}
