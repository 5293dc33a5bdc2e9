import { sleep } from "../../lib/process/waiting";

/** Repeats `check` until it stops throwing, and gives its result. Past the time limit its last error stands. */
export async function eventually<T>(check: () => T | Promise<T>, milliseconds = 45_000): Promise<T> {
  const deadline = Date.now() + milliseconds;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}
