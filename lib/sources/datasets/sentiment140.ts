import { createHash } from "node:crypto";
import { createReadStream, existsSync, readFileSync, statSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { InputError, messageOf } from "../../errors";
import { packagePath } from "../../package-path";
import { download, type DownloadOptions } from "../../net/download";
import { DATASET_SETTINGS, SENTIMENT140_URLS } from "../../settings/dataset";
import { resolveSettings } from "../../settings/setting";
import { addToCache, findCached } from "./cache";
import { SENTIMENT140_DIVISOR } from "./hold-out";
import { PUBLISHED_CSV, readPublished } from "./published";
import { splitCsv, type CsvLayout, type Split } from "./split-csv";

export interface FindOptions extends Pick<DownloadOptions, "signal" | "onRetry" | "stallMs" | "retryWaitsMs"> {
  /** A command's flags, where it offers those of `DATASET_SETTINGS`. */
  flags?: object;
  onProgress?(fraction: number, step: string): void;
}

export type Sentiment140 = Split &
  (
    | { origin: "folder" | "cache" | "download" }
    /** The bundled, model-written posts stand in for Sentiment140, and `reason` says why. */
    | { origin: "sample"; reason: string }
  );

const PUBLISHED_LAYOUT: CsvLayout = { columns: 6, header: false, encoding: "latin1", divisor: SENTIMENT140_DIVISOR };
const SAMPLE_LAYOUT: CsvLayout = { columns: 2, header: true, encoding: "utf8", divisor: 5 };
const PUBLISHED_NAMES = [PUBLISHED_CSV, "trainingandtestdata.zip", "sentiment140.zip"];
const DOWNLOADED = "sentiment140";
/** As TensorFlow Datasets records it. */
const PUBLISHED_ARCHIVE = {
  bytes: 81_363_704,
  sha256: "004a3772c8a7ff9bbfeb875880f47f0679d93fc63e5cf9cff72d54a8a6162e57",
};

/** Sentiment140's train and test files: from the data folder, else the cache, else a download, else the sample. */
export async function findSentiment140(options: FindOptions = {}): Promise<Sentiment140> {
  const { data, offline, sentiment140Url: urls, sentiment140Sha256 } = resolveSettings(DATASET_SETTINGS, options.flags);
  const own = data === undefined ? undefined : await fromFolder(resolve(data), options);
  if (own) return { ...own, origin: "folder" };
  const cached = findCached(DOWNLOADED);
  if (cached) return { ...cached, origin: "cache" };

  const notInFolder = data === undefined ? "" : `${data} does not hold Sentiment140, and `;
  if (offline) return fromSample(`${notInFolder}UNDERTONE_OFFLINE forbids downloading the data`);
  try {
    return {
      ...(await fromDownload(urls, { ...options, ...expectedArchive(urls, sentiment140Sha256) })),
      origin: "download",
    };
  } catch (error) {
    options.signal?.throwIfAborted();
    return fromSample(`${notInFolder}the download failed (${messageOf(error)})`);
  }
}

async function fromFolder(data: string, options: FindOptions): Promise<Split | undefined> {
  const folders = [join(data, "sentiment140"), data, join(data, "trainingandtestdata")];
  for (const folder of folders) {
    const train = firstPresent([folder], ["train.csv.gz", "train.csv"]);
    const test = firstPresent([folder], ["test.csv", "test.csv.gz"]);
    if (train && test) return { train, test };
  }
  const published = existsSync(data) && statSync(data).isFile() ? data : firstPresent(folders, PUBLISHED_NAMES);
  if (published === undefined) return undefined;
  const { size, mtimeMs } = statSync(published);
  const name = `sentiment140-${fingerprint(`${published} ${size} ${mtimeMs}`)}`;
  try {
    return findCached(name) ?? (await addToCache(name, (folder) => splitPublished(published, folder, options)));
  } catch (error) {
    options.signal?.throwIfAborted();
    throw new InputError(
      `${published} cannot be split as Sentiment140: ${messageOf(error)}. Replace it, or unset UNDERTONE_DATA.`,
    );
  }
}

/** A mirror of the user's own may have packed the same file anew, so it is held only to a checksum that they give. */
export function expectedArchive(urls: string[], sha256?: string): Pick<DownloadOptions, "bytes" | "sha256"> {
  if (sha256 !== undefined) return { sha256 };
  return urls.some((url) => SENTIMENT140_URLS.includes(url)) ? PUBLISHED_ARCHIVE : {};
}

function fromDownload(urls: string[], options: FindOptions & DownloadOptions): Promise<Split> {
  return addToCache(DOWNLOADED, async (folder) => {
    const archive = join(folder, "archive.zip");
    await download(urls, archive, { ...options, title: "Downloading Sentiment140" });
    await splitPublished(archive, folder, options);
    await rm(archive);
  });
}

function splitPublished(path: string, folder: string, { signal, onProgress }: FindOptions): Promise<void> {
  const chunks = readPublished(path, (fraction) => {
    signal?.throwIfAborted();
    onProgress?.(fraction, "Holding out a test part");
  });
  return splitCsv(chunks, PUBLISHED_LAYOUT, folder);
}

async function fromSample(reason: string): Promise<Sentiment140> {
  const path = packagePath("assets", "sample.csv");
  const name = `sample-${fingerprint(readFileSync(path))}`;
  const split =
    findCached(name) ?? (await addToCache(name, (folder) => splitCsv(createReadStream(path), SAMPLE_LAYOUT, folder)));
  return { ...split, origin: "sample", reason };
}

function firstPresent(folders: string[], names: string[]): string | undefined {
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find((path) => existsSync(path));
}

function fingerprint(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 12);
}
