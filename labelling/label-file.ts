import fs from "node:fs";
import { dirname } from "node:path";
import { InputError, messageOf } from "../lib/errors";
import { areNames, Decisions, isEntry, type Entry } from "./entries";

const FORMAT = "undertone-labels";
/** Version 2 adds each decision's draw, and changes of the classes. */
const VERSION = 2;
const HEADER_START = `{"format":"${FORMAT}",`;
const NEWLINE = 0x0a;

export interface LabelFileContents {
  /** Those that were last used. Undefined until it has a header. */
  classes?: string[];
  decisions: Decisions;
  /** The file's size in bytes, and how many of them hold whole entries. The rest is a write that a crash cut short. */
  size: number;
  soundSize: number;
}

/** Reads a label file: a header line, then an `Entry` a line. A file that is not there is an empty one. */
export function readLabelFile(path: string): LabelFileContents {
  const bytes = readIfThere(path);
  const lastLineStart = bytes.lastIndexOf(NEWLINE) + 1;
  const lastLine = bytes.toString("utf8", lastLineStart);
  // Only the start of our own header counts as a torn first line: any other file must be refused, not emptied.
  const couldBeOurs = lastLineStart > 0 || HEADER_START.startsWith(lastLine.slice(0, HEADER_START.length));
  const soundSize = couldBeOurs && parseLine(lastLine) === undefined ? lastLineStart : bytes.length;
  const contents = { decisions: new Decisions(), size: bytes.length, soundSize };
  if (soundSize === 0) return contents;

  const [header, ...lines] = bytes.toString("utf8", 0, soundSize).split("\n");
  let classes = parseHeader(header, path);
  lines.forEach((line, index) => {
    if (line.trim() === "") return;
    const entry = parseLine(line);
    if (!isEntry(entry)) throw new InputError(`Line ${index + 2} of ${path} is damaged. Mend or delete that line.`);
    if (entry.action === "classes") classes = entry.classes;
    contents.decisions.apply(entry);
  });
  return { ...contents, classes };
}

/** Looks only at the start of a plain file, so a pipe loses nothing. */
export function isLabelFile(path: string): boolean {
  try {
    if (!fs.statSync(path).isFile()) return false;
    const [file, start] = [fs.openSync(path, "r"), Buffer.alloc(HEADER_START.length)];
    fs.readSync(file, start);
    fs.closeSync(file);
    return start.toString() === HEADER_START;
  } catch {
    // Whoever reads it next says why it cannot be read.
    return false;
  }
}

function readIfThere(path: string): Buffer {
  try {
    return fs.readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return Buffer.alloc(0);
    throw new InputError(`Cannot read the labels in ${path}: ${messageOf(error)}`);
  }
}

function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function parseHeader(line: string, path: string): string[] {
  const { format, version, classes } = Object(parseLine(line)) as Record<string, unknown>;
  if (format === FORMAT && version !== 1 && version !== VERSION) {
    throw new InputError(
      `${path} is a label file of another version than 1 or ${VERSION}. Update Undertone to read it.`,
    );
  }
  if (format === FORMAT && areNames(classes)) return classes;
  throw new InputError(`${path} is not a label file. Name another with --save-to.`);
}

/**
 * Appends to a label file. It is synchronous on purpose: one person's key presses are few, and no second request can
 * then come between a check and its write.
 */
export class LabelFileWriter {
  private size: number;

  /** Creates the file, or mends its end. `contents` is what `readLabelFile` gave. */
  constructor(
    readonly path: string,
    contents: LabelFileContents,
    classes: string[],
  ) {
    this.size = contents.size;
    try {
      fs.closeSync(fs.openSync(path, "a"));
      this.requireUnchanged();
      fs.truncateSync(path, (this.size = contents.soundSize));
      if (this.size === 0) this.write(`${JSON.stringify({ format: FORMAT, version: VERSION, classes })}\n`);
      else if (fs.readFileSync(path).at(-1) !== NEWLINE) this.write("\n");
      if (contents.classes !== undefined) this.upgrade();
      if (String(contents.classes ?? classes) !== String(classes)) this.append({ action: "classes", classes });
      flushFolder(dirname(path));
    } catch (error) {
      throw new InputError(`Cannot save labels to ${path} (${messageOf(error)}). Name another file with --save-to.`);
    }
  }

  /** When this returns the entry is on disk. When it throws the file is as it was. */
  append(entry: Entry): void {
    this.requireUnchanged();
    this.write(`${JSON.stringify(entry)}\n`);
  }

  /** Every entry of version 1 is one of version 2, so only the header's one digit changes, in a write that cannot tear. */
  private upgrade(): void {
    const oldStart = `${HEADER_START}"version":1,`;
    if (!fs.readFileSync(this.path, "latin1").startsWith(oldStart)) return;
    const file = fs.openSync(this.path, "r+");
    try {
      fs.writeSync(file, String(VERSION), oldStart.length - 2);
      fs.fsyncSync(file);
    } finally {
      fs.closeSync(file);
    }
  }

  private write(line: string): void {
    const file = fs.openSync(this.path, "a");
    try {
      fs.writeFileSync(file, line);
      fs.fsyncSync(file);
      this.size += Buffer.byteLength(line);
    } catch (error) {
      fs.truncateSync(this.path, this.size);
      throw error;
    } finally {
      fs.closeSync(file);
    }
  }

  private requireUnchanged(): void {
    if (fs.statSync(this.path, { throwIfNoEntry: false })?.size === this.size) return;
    throw new Error(`Another program has changed or moved ${this.path}. Stop it, and start this command again.`);
  }
}

/** A new file survives a power cut only once its folder is on disk too. Windows cannot flush a folder. */
function flushFolder(path: string): void {
  if (process.platform === "win32") return;
  const folder = fs.openSync(path, "r");
  try {
    fs.fsyncSync(folder);
  } catch (error) {
    // Nor can some network file systems.
    if (!["EINVAL", "ENOTSUP"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
  } finally {
    fs.closeSync(folder);
  }
}
