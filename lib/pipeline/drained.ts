import { sleep } from "../process/waiting";
import { pipelineHops } from "./source-topic";
import type { Lane, Topic } from "./topology";
import type { Transport } from "../stream/transport";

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
  for (const hop of pipelineHops(transport).filter((candidate) => candidate.lane === lane)) {
    await untilStable(transport, hop.from, signal);
    await until(async () => (await transport.describeGroup(hop).catch(() => undefined))?.lag === 0, signal);
    await untilStable(transport, hop.to, signal);
  }
}

/** Waits for the transactions that are open now. One's offsets can show as committed just before its records do. */
async function untilStable(transport: Transport, topic: Topic, signal?: AbortSignal): Promise<void> {
  const written = await transport.offsets(topic);
  if (written.every(({ highWatermark }) => highWatermark === undefined)) return;
  await until(async () => {
    const ranges = await transport.offsets(topic);
    return written.every(({ highWatermark = 0 }, partition) => ranges[partition].end >= highWatermark);
  }, signal);
}
