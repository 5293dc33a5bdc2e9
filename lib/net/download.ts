import { createHash, randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, open, readdir, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { InputError } from "../errors";
import { megabytes } from "../format/numbers";
import { startProgress, type Progress } from "../process/progress";
import { retry } from "./back-off";
import { explained, httpFetch, isTemporary } from "./http";

export interface DownloadOptions {
  /** Sent to the first source's origin, and to no other, whether it is a later source or a redirect's target. */
  headers?: Record<string, string>;
  bytes?: number;
  /** In hexadecimal. */
  sha256?: string;
  /** Draws a progress bar with this title on a terminal. */
  title?: string;
  signal?: AbortSignal;
  /** Told of each failure that will be followed by another attempt. */
  onRetry?(reason: string): void;
  /** How long a server may send nothing. The whole transfer may take any time. */
  stallMs?: number;
  /** The wait before each further round of the sources. A round that gets further than any before starts the list again. */
  retryWaitsMs?: number[];
}

/** Its message gives each source's last failure, and `status` the first source's HTTP status if that was the failure. */
export class DownloadError extends Error {
  override readonly name: string = "DownloadError";
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** A failure of a source, as opposed to one of the disk. */
interface Failure {
  reason: string;
  isFinal: boolean;
  status?: number;
}

/** The unfinished file. */
interface Part {
  path: string;
  bytes: number;
  /** The source of those bytes, and its ETag or date, by which it can tell whether the rest still fits them. */
  from?: { source: string; validator: string | null };
}

const STALL_MS = 60_000;
const RETRY_WAITS_MS = [1000, 2000, 4000];
const PART_SUFFIX = ".part";
const ABANDONED_AFTER_MS = 3600 * 1000;

/**
 * Saves the first of `sources` that works as `path`, resuming a transfer that breaks. The file takes its name only once
 * it is whole and checked, so another process sees all of it or nothing.
 */
export async function download(sources: string | string[], path: string, options: DownloadOptions = {}): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await removeAbandonedParts(path);
  const part: Part = { path: `${path}.${randomUUID()}${PART_SUFFIX}`, bytes: 0 };
  const progress = options.title === undefined ? undefined : startProgress(options.title);
  try {
    await trySources([sources].flat(), part, options, progress);
    await rename(part.path, path);
  } finally {
    progress?.stop();
    await rm(part.path, { force: true });
  }
}

async function trySources(sources: string[], part: Part, options: DownloadOptions, progress?: Progress): Promise<void> {
  const { signal, retryWaitsMs = RETRY_WAITS_MS } = options;
  const trusted = new URL(sources[0]).origin;
  const failures = new Map<string, Failure>();
  const usable = (): string[] => sources.filter((source) => !failures.get(source)?.isFinal);
  const describe = (source: string): string => `${new URL(source).host}: ${failures.get(source)?.reason}`;
  let [furthest, retries] = [0, 0];

  async function tryEach(): Promise<void> {
    for (const source of usable()) {
      const failure = (await transfer(source, trusted, part, options, progress)) ?? (await verify(part, options));
      if (!failure) return;
      failures.set(source, failure);
      if (failure.isFinal || part.bytes <= furthest) continue;
      // A source that is delivering keeps its turn, as another would have to start from the beginning.
      [furthest, retries] = [part.bytes, 0];
      break;
    }
    throw new DownloadError([...failures.keys()].map(describe).join("; "), failures.get(sources[0])?.status);
  }

  function waitAfter(error: unknown): number {
    if (!(error instanceof DownloadError) || usable().length === 0 || retries >= retryWaitsMs.length) throw error;
    options.onRetry?.(error.message);
    return retryWaitsMs[retries++];
  }

  await retry(tryEach, { waitAfter, signal });
}

/** One attempt to bring `part` to the end of the file. */
async function transfer(
  source: string,
  trusted: string,
  part: Part,
  { signal, headers, bytes, sha256, stallMs = STALL_MS }: DownloadOptions,
  progress?: Progress,
): Promise<Failure | undefined> {
  signal?.throwIfAborted();
  const attempt = new AbortController();
  const abort = (): void => attempt.abort();
  const stall = setTimeout(() => attempt.abort(new Error(`nothing came for ${stallMs / 1000} s`)), stallMs);
  signal?.addEventListener("abort", abort);
  const file = await open(part.path, "a");
  try {
    const range = rangeHeaders(part, source, sha256 !== undefined);
    const response = await httpFetch(source, {
      // Sizes and ranges count the bytes as they are sent, so those must be the file's own.
      headers: { "accept-encoding": "identity", ...range },
      secretHeaders: new URL(source).origin === trusted ? headers : undefined,
      signal: attempt.signal,
    });
    const { status } = response;
    const resumed = status === 206 && response.headers.get("content-range")?.startsWith(`bytes ${part.bytes}-`);
    if (status !== 200 && !resumed) {
      const isAboutRange = status === 206 || status === 416;
      if (isAboutRange) part.from = undefined;
      return { reason: `the server answered HTTP ${status}`, status, isFinal: !isAboutRange && !isTemporary(status) };
    }
    if (!resumed) await file.truncate((part.bytes = 0));
    part.from = { source, validator: validatorOf(response.headers) };
    const total = bytes ?? part.bytes + Number(response.headers.get("content-length") ?? NaN);
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      stall.refresh();
      await file.appendFile(chunk);
      part.bytes += chunk.length;
      if (bytes !== undefined && part.bytes > bytes) break;
      progress?.update(part.bytes / total, `${megabytes(part.bytes)}${total > 0 ? ` of ${megabytes(total)}` : ""}`);
    }
    return undefined;
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof InputError || isFileError(error)) throw error;
    return { reason: explained(error).message, isFinal: false };
  } finally {
    clearTimeout(stall);
    signal?.removeEventListener("abort", abort);
    attempt.abort();
    await file.close();
  }
}

/** Asks for the rest only where a mix of two files would be noticed: by the server, or else by the checksum. */
function rangeHeaders({ bytes, from }: Part, source: string, hasChecksum: boolean): Record<string, string> {
  if (bytes === 0 || from?.source !== source || (from.validator === null && !hasChecksum)) return {};
  return { range: `bytes=${bytes}-`, ...(from.validator !== null && { "if-range": from.validator }) };
}

function validatorOf(headers: Headers): string | null {
  const etag = headers.get("etag");
  return etag !== null && !etag.startsWith("W/") ? etag : headers.get("last-modified");
}

async function verify(part: Part, { bytes, sha256, signal }: DownloadOptions): Promise<Failure | undefined> {
  let reason: string | undefined;
  if (bytes !== undefined && part.bytes !== bytes) {
    reason = `the file has ${part.bytes > bytes ? "more than" : `${part.bytes} of`} the expected ${bytes} bytes`;
  } else if (sha256 !== undefined) {
    const hash = createHash("sha256");
    const chunks: AsyncIterable<Buffer> = createReadStream(part.path, { signal, highWaterMark: 1 << 20 });
    for await (const chunk of chunks) hash.update(chunk);
    const found = hash.digest("hex");
    if (found !== sha256.toLowerCase()) reason = `the file's SHA-256 is ${found}, not the expected ${sha256}`;
  }
  if (reason === undefined) return undefined;
  part.from = undefined;
  return { reason, isFinal: true };
}

/** Removes what a killed process left. */
async function removeAbandonedParts(path: string): Promise<void> {
  for (const name of await readdir(dirname(path))) {
    if (!name.startsWith(`${basename(path)}.`) || !name.endsWith(PART_SUFFIX)) continue;
    const part = join(dirname(path), name);
    const changedAt = (await stat(part).catch(() => undefined))?.mtimeMs ?? Infinity;
    if (Date.now() - changedAt > ABANDONED_AFTER_MS) await rm(part, { force: true });
  }
}

function isFileError(error: unknown): boolean {
  return ["write", "ftruncate"].includes((error as NodeJS.ErrnoException).syscall ?? "");
}
