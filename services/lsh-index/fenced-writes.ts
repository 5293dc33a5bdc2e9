import type { WriteModels } from "../../lib/pipeline/broadcast/publish";
import { until } from "../../lib/pipeline/drained";
import { unlessAborted } from "../../lib/process/waiting";
import type { Checkpoint } from "../../lib/stream/stateful-runner";
import type { OutgoingRecord, Transport } from "../../lib/stream/transport";

/** The group changed while a write waited. It may or may not be on the topic, and another builder may have written since. */
export class WriteInterruptedError extends Error {
  constructor() {
    super("the builder's group changed during a write");
  }
}

interface Write {
  records: OutgoingRecord[];
  resolve(): void;
  reject(error: Error): void;
}

/**
 * Makes the builder's writes to `models` part of its checkpoints. The group refuses those of a member that it has
 * dropped, so a builder that was frozen cannot undo what its successor, or a person, has done since.
 */
export class FencedWrites {
  private readonly waiting = new Set<Write>();

  constructor(private readonly transport: Transport) {}

  /** A write resolves once readers of the topic can see it. */
  writer(signal: AbortSignal): WriteModels {
    return async (records) => {
      signal.throwIfAborted();
      const written = new Promise<void>((resolve, reject) => this.waiting.add({ records, resolve, reject }));
      await unlessAborted(written, signal);
      const [{ highWatermark }] = await this.transport.offsets("models");
      if (highWatermark === undefined) return;
      await until(async () => (await this.transport.offsets("models"))[0].end >= highWatermark, signal);
    };
  }

  checkpoint(): Required<Pick<Checkpoint, "outputs" | "onCommitted">> {
    const writes = [...this.waiting];
    return {
      outputs: writes.map(({ records }) => ({ topic: "models", records })),
      onCommitted: () => {
        for (const write of writes) {
          this.waiting.delete(write);
          write.resolve();
        }
      },
    };
  }

  interrupt(): void {
    for (const write of this.waiting) write.reject(new WriteInterruptedError());
    this.waiting.clear();
  }
}
