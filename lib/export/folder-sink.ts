// A batch becomes a file for each day, in three steps, so that a crash at any moment leaves all of them or none:
//   1. each file is written under a hidden name;
//   2. the manifest is replaced, and now holds the new offsets and those files' final names;
//   3. the files are renamed. After a crash, the next `connect` does that, and deletes those that no manifest names.
// A writer prepares each manifest in a folder of its own, which its successor deletes. One that was only frozen can
// therefore write no other.
import { randomBytes } from "node:crypto";
import { mkdir, open, readdir, readFile, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Prediction } from "../../schemas/records";
import { messageOf } from "../errors";
import { replaceFile } from "../process/replace-file";
import type { ExportFormat } from "../settings/export";
import type { CsvOptions } from "../sources/files/spreadsheet-row";
import { SinkRefusedError, type Progress, type Sink } from "../stream/sink";
import { fileOf } from "./formats";
import { MANIFEST, newManifest, parseManifest, type Manifest } from "./manifest";

const WRITER = ".undertone-writer-";
const STAGED = ".undertone-staged-";
/** So that the next file is encoded while the disk syncs the last. */
const FILES_AT_ONCE = 4;
const DAY_MS = 86_400_000;
const LAST_DAY = Date.UTC(9999, 11, 31) / DAY_MS;
const FIRST_DAY = Date.UTC(1000, 0) / DAY_MS;
const REFUSALS = ["EACCES", "EPERM", "EROFS", "ENOTDIR", "EEXIST", "EISDIR", "ENAMETOOLONG"];

export interface FolderOptions extends CsvOptions {
  format?: ExportFormat;
}

/** Writes each prediction once, to a file in `day=YYYY-MM-DD/`. */
export class FolderSink implements Sink<Prediction> {
  readonly takesEveryItem = true;
  private writer = "";
  private manifest = newManifest("parquet");

  constructor(
    private readonly folder: string,
    private readonly options: FolderOptions = {},
  ) {}

  connect(topicId: string): Promise<Progress["offsets"]> {
    return this.explaining(async () => {
      this.writer = randomBytes(4).toString("hex");
      await mkdir(this.path(WRITER + this.writer), { recursive: true });
      // Listed once, before anything is deleted, so that the files of a writer that comes later are not among them.
      const others = (await readdir(this.folder)).filter((name) => !name.includes(this.writer));
      await this.readManifest(); // A run that will be refused must not stop the writer that is at work.
      await this.remove(others.filter((name) => name.startsWith(WRITER)));
      this.manifest = await this.readManifest();
      await this.publish();
      await this.remove(others.filter((name) => name.includes(STAGED)));
      return this.manifest.topics[topicId] ?? {};
    });
  }

  write(predictions: Prediction[], { topicId, offsets }: Progress): Promise<void> {
    return this.explaining(async () => {
      const { format, topics } = this.manifest;
      const batch = this.manifest.batch + 1;
      const name = `part-${String(batch).padStart(8, "0")}-${this.writer}`;
      const files: Manifest["files"] = {};
      await severalAtOnce(byDay(predictions), async ([day, rows]) => {
        const staged = `${STAGED}${name}-${day}`;
        await replaceFile(this.path(staged), fileOf(rows, format, this.options));
        files[staged] = `day=${day}/${name}.${format}`;
      });
      await this.commit({ ...this.manifest, batch, topics: { ...topics, [topicId]: offsets }, files });
      await this.publish();
    });
  }

  async close(): Promise<void> {
    await this.remove([WRITER + this.writer]).catch(() => undefined);
  }

  private async readManifest(): Promise<Manifest> {
    const { format, raw } = this.options;
    const text = await readFile(this.path(MANIFEST), "utf8").catch(unlessMissing);
    const manifest = text === undefined ? newManifest(format ?? "parquet") : parseManifest(text);
    if (format !== undefined && format !== manifest.format) {
      throw new SinkRefusedError(`it holds ${manifest.format} files. Give another folder for ${format}`);
    }
    if (raw && manifest.format !== "csv") throw new SinkRefusedError("--raw is for --format csv");
    return manifest;
  }

  private async commit(manifest: Manifest): Promise<void> {
    // Not `replaceFile`, which would make the writer's folder again.
    const prepared = this.path(WRITER + this.writer, MANIFEST);
    const file = await open(prepared, "w");
    try {
      await file.writeFile(JSON.stringify(manifest));
      await file.sync();
    } finally {
      await file.close();
    }
    await syncFolder(this.folder);
    await rename(prepared, this.path(MANIFEST));
    await syncFolder(this.folder);
    this.manifest = manifest;
  }

  /** Gives the manifest's files their final names. One that is missing has had its own already. */
  private async publish(): Promise<void> {
    const waiting = new Set(await readdir(this.folder));
    const files = Object.entries(this.manifest.files).filter(([staged]) => waiting.has(staged));
    await severalAtOnce(files, async ([staged, final]) => {
      await mkdir(dirname(this.path(final)), { recursive: true });
      await rename(this.path(staged), this.path(final));
      await syncFolder(dirname(this.path(final)));
    });
  }

  private async remove(names: string[]): Promise<void> {
    for (const name of names) await rm(this.path(name), { recursive: true, force: true });
  }

  private path(...names: string[]): string {
    return join(this.folder, ...names);
  }

  private async explaining<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      const message = `cannot export to ${this.folder}: ${messageOf(error)}`;
      const isRefusal =
        error instanceof SinkRefusedError || REFUSALS.includes((error as NodeJS.ErrnoException).code ?? "");
      throw isRefusal ? new SinkRefusedError(message) : new Error(message);
    }
  }
}

/** By the post's day in UTC. A post with no date that a folder's name can hold takes the day of its prediction. */
function byDay(predictions: Prediction[]): [day: string, rows: Prediction[]][] {
  const days = new Map<number, Prediction[]>();
  for (const prediction of predictions) {
    const day = dayOf(prediction.createdAt) ?? dayOf(prediction.classifiedAt) ?? 0;
    const rows = days.get(day);
    if (rows === undefined) days.set(day, [prediction]);
    else rows.push(prediction);
  }
  return [...days].map(([day, rows]) => [new Date(day * DAY_MS).toISOString().slice(0, 10), rows]);
}

function dayOf(time: number | null): number | undefined {
  const day = Math.floor((time ?? NaN) / DAY_MS);
  return day >= FIRST_DAY && day <= LAST_DAY ? day : undefined;
}

/** A failure is thrown only once no work is left running. */
async function severalAtOnce<Item>(items: Item[], work: (item: Item) => Promise<void>): Promise<void> {
  const queue = items.values();
  const workers = Array.from({ length: FILES_AT_ONCE }, async () => {
    for (const item of queue) await work(item);
  });
  await Promise.allSettled(workers);
  await Promise.all(workers);
}

/** Makes the names in a folder outlast a power cut, where the system can. Windows cannot. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, "r").catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}
