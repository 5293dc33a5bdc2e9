import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors";

/** Protocol Buffers, and so ONNX, can hold no more. */
const MAX_FILE_BYTES = 2 ** 31 - 2 ** 26;

/** A Hugging Face model's files. Every name asked for is a constant of ours: nothing in a model names a file. */
export class ModelFolder {
  constructor(private readonly folder: string) {}

  has(name: string): boolean {
    return statSync(join(this.folder, name), { throwIfNoEntry: false })?.isFile() ?? false;
  }

  path(name: string): string {
    if (!this.has(name)) throw new InputError(`It has no ${name}.`);
    const path = join(this.folder, name);
    if (statSync(path).size > MAX_FILE_BYTES)
      throw new InputError(`Its ${name} is too large: a model must be under 2 GB.`);
    return path;
  }

  bytes(name: string): Buffer {
    return readFileSync(this.path(name));
  }

  lines(name: string): string[] {
    return this.bytes(name)
      .toString()
      .replace(/\r?\n$/, "")
      .split(/\r?\n/);
  }

  json(name: string): Record<string, unknown> {
    const text = new TextDecoder().decode(this.bytes(name));
    try {
      return { ...(JSON.parse(text) as object) };
    } catch {
      throw new InputError(`Its ${name} is not JSON.`);
    }
  }
}
