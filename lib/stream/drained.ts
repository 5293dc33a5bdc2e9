import { sleep } from "../runtime/waiting";
import { HOPS, type Lane } from "./topology";
import type { Transport } from "./transport";

const POLL_MS = 50;

/** Waits until `holds`. Throws when `signal` fires first. */
export async function until(holds: () => boolean | Promise<boolean>, signal?: AbortSignal): Promise<void> {
  while (!(await holds())) {
    await sleep(POLL_MS, signal);
    signal?.throwIfAborted();
  }
}

/** Waits until all that has been written to a lane has come out of it. A stage commits only after it has written. */
export async function untilDrained(transport: Transport, lane: Lane, signal?: AbortSignal): Promise<void> {
  for (const hop of HOPS.filter((candidate) => candidate.lane === lane)) {
    await until(async () => (await transport.describeGroup(hop).catch(() => undefined))?.lag === 0, signal);
  }
}
