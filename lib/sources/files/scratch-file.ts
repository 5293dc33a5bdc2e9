import { randomUUID } from "node:crypto";
import { open, unlink, type FileHandle } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../errors";

/** A temporary file that has no name once it is open, so that even a killed process leaves nothing behind. */
export class ScratchFile {
  size = 0;

  private constructor(readonly handle: FileHandle) {}

  static async create(): Promise<ScratchFile> {
    const path = join(tmpdir(), `undertone-${randomUUID()}`);
    const handle = await open(path, "ax+", 0o600).catch(explain);
    await unlink(path);
    return new ScratchFile(handle);
  }

  async append(bytes: Buffer): Promise<void> {
    await this.handle.appendFile(bytes).catch(explain);
    this.size += bytes.length;
  }

  /** Adds a value as one block, for `readBlocks`. */
  async appendBlock(value: unknown): Promise<void> {
    const block = Buffer.from(`    ${JSON.stringify(value)}`);
    block.writeUInt32LE(block.length - 4);
    await this.append(block);
  }

  async *readBlocks<Value>(start = 0, end: number = this.size): AsyncGenerator<Value> {
    for (let at = start; at < end;) {
      const length = (await this.read(at, 4)).readUInt32LE();
      yield JSON.parse((await this.read(at + 4, length)).toString()) as Value;
      at += 4 + length;
    }
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  private async read(position: number, length: number): Promise<Buffer> {
    return (await this.handle.read(Buffer.allocUnsafe(length), 0, length, position)).buffer;
  }
}

function explain(error: unknown): never {
  throw new Error(
    `cannot write a temporary file in ${tmpdir()} (${messageOf(error)}). Set TMPDIR to a folder with room.`,
  );
}
