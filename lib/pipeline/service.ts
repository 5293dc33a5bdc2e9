import type { Logger } from "../process/log";
import { createFailure } from "../process/failure";
import type { Metrics } from "./metrics";
import type { Subscription, Transport } from "../stream/transport";

export interface ServiceContext {
  transport: Transport;
  log: Logger;
  metrics: Metrics;
}

export interface Service extends Subscription {
  /** What `/readyz` answers. */
  ready(): boolean;
}

/** One service made of parts: ready when all are, failed when any is. `after` is stopped once the parts have drained. */
export function combine(parts: Service[], after?: Subscription): Service {
  return {
    ready: () => parts.every((part) => part.ready()),
    failed: createFailure(...[...parts, ...(after ? [after] : [])].map((part) => part.failed)).failed,
    async stop() {
      const results = await Promise.allSettled(parts.map((part) => part.stop()));
      await after?.stop();
      for (const result of results) if (result.status === "rejected") throw result.reason;
    },
  };
}
