import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { messageOf } from "../../errors";

export interface DownloadOptions {
  signal?: AbortSignal;
  onProgress?(fraction: number): void;
  /** How long the server may say nothing, in milliseconds. Short, because offline often looks like silence. */
  patience?: number;
}

/** A transfer that has begun has shown that there is a network, so it may pause for longer. */
const PATIENCE_ONCE_BEGUN = 5;

/** Saves `url` as `path`. It fails when the body is cut short, and leaves what it wrote for the caller to remove. */
export async function download(url: string, path: string, options: DownloadOptions = {}): Promise<void> {
  const { signal, onProgress, patience = 4000 } = options;
  const transfer = new AbortController();
  const abort = (): void => transfer.abort(signal?.reason);
  const giveUp = (): void => transfer.abort(new Error("the server does not answer"));
  let timer = setTimeout(giveUp, patience);
  signal?.addEventListener("abort", abort);
  try {
    signal?.throwIfAborted();
    const response = await fetch(url, { signal: transfer.signal });
    if (!response.ok || response.body === null) throw new Error(`the server answered HTTP ${response.status}`);
    clearTimeout(timer);
    timer = setTimeout(giveUp, patience * PATIENCE_ONCE_BEGUN);
    const size = Number(response.headers.get("content-length"));
    let received = 0;
    async function* counted(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
      for await (const chunk of body) {
        timer.refresh();
        received += chunk.length;
        onProgress?.(size > 0 ? Math.min(received / size, 1) : 0);
        yield chunk;
      }
    }
    await pipeline(counted(response.body), createWriteStream(path));
  } catch (error) {
    // fetch says only "fetch failed" or "terminated", and keeps the reason in `cause`.
    throw new Error(messageOf((error as Error).cause ?? error) || messageOf(error), { cause: error });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
    transfer.abort();
  }
}
