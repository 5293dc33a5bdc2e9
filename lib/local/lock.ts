import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { sleep } from "../process/waiting";

export interface Attendance {
  signal?: AbortSignal;
  /** Receives a sentence whenever there is something to tell someone who is waiting. */
  report?: (message: string) => void;
}

/** Runs `work` while no other process holds `path`. A killed holder's lock lapses after ten seconds. */
export async function withLock<T>(path: string, { signal, report }: Attendance, work: () => Promise<T>): Promise<T> {
  const { lock } = await import("proper-lockfile");
  mkdirSync(dirname(path), { recursive: true });
  for (let attempt = 0; ; attempt++) {
    signal?.throwIfAborted();
    // A lock also lapses while a laptop sleeps, which is no reason to crash.
    const release = await lock(path, { realpath: false, stale: 10_000, onCompromised() {} }).catch(unlessHeld);
    if (release) return work().finally(() => release().catch(() => undefined));
    if (attempt === 0) report?.(`Waiting for another command that is using ${path}`);
    await sleep(200, signal);
  }
}

function unlessHeld(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ELOCKED") throw error;
}
