import { sleep } from "../process/waiting";

/** The wait in milliseconds after the nth failure in a row, counted from 1. */
export type Schedule = (failures: number) => number;

export function doubling(firstMs: number, maxMs: number): Schedule {
  return (failures) => Math.min(firstMs * 2 ** (failures - 1), maxMs);
}

export interface RetryPolicy {
  /** How long to wait after the nth failure in a row, in milliseconds. It throws to give up. */
  waitAfter(error: unknown, failures: number): number;
  /** Once it has fired, a failure or a wait ends with its reason. */
  signal?: AbortSignal;
  sleep?: (milliseconds: number, signal?: AbortSignal) => Promise<void>;
}

/** Tries `action` until it works, or until the policy gives up. */
export async function retry<Result>(action: () => Promise<Result>, policy: RetryPolicy): Promise<Result> {
  const { signal, sleep: wait = sleep } = policy;
  for (let failures = 1; ; failures++) {
    try {
      return await action();
    } catch (error) {
      signal?.throwIfAborted();
      await wait(policy.waitAfter(error, failures), signal);
      signal?.throwIfAborted();
    }
  }
}
