import { sleep } from "../../../lib/process/waiting";

/** Generous, for a busy machine. Whatever takes longer is stuck. */
const PATIENCE_MS = 120_000;
const POLL_MS = 40;

/** Polls until `check` gives something truthy. `what` completes "gave up waiting until …". */
export async function until<T>(what: string, check: () => T | Promise<T>): Promise<NonNullable<T>> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}`);
    await sleep(POLL_MS);
  }
}

export async function secondsFor(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return (performance.now() - startedAt) / 1000;
}
