import { pipelineHops } from "../../lib/pipeline/source-topic";
import type { Offsets } from "../../lib/stream/stateful-runner";
import type { Transport } from "../../lib/stream/transport";

/** The partitions of `predictions` that have been read to their ends, or none while earlier stages still have posts. */
export async function exhaustedPartitions(transport: Transport, read: Offsets): Promise<number[]> {
  // Upstream first, because a stage commits only after it has written.
  for (const hop of pipelineHops(transport).filter(({ lane }) => lane === "live")) {
    if ((await transport.describeGroup(hop)).lag > 0) return [];
  }
  const ranges = await transport.offsets("predictions");
  return [...read].flatMap(([partition, offset]) => {
    const { start, end, highWatermark = end } = ranges[partition];
    return Math.max(offset, start) >= highWatermark ? [partition] : [];
  });
}
