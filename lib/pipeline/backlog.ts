import { createFailure } from "../process/failure";
import type { Hop } from "./topology";
import type { Subscription, Transport } from "../stream/transport";

const CHECK_MS = 3000;
const FIRST_WARNING_SECONDS = 10;

/** Tells how long a hop's oldest unread record has waited: at 10 seconds, and again each time the wait doubles. */
export function watchBacklog(transport: Transport, hop: Hop, onBehind: (seconds: number) => void): Subscription {
  const meter = new BacklogMeter();
  let checking: Promise<void> | undefined;

  async function check(): Promise<void> {
    const written = (await transport.offsets(hop.from)).reduce((sum, { end }) => sum + end, 0);
    const { lag } = await transport.describeGroup(hop);
    const seconds = meter.observe(performance.now() / 1000, written, lag);
    if (seconds !== undefined) onBehind(seconds);
  }

  // A failed check is no news: the services report an outage themselves.
  const start = (): Promise<void> =>
    check()
      .catch(() => undefined)
      .finally(() => (checking = undefined));
  const timer = setInterval(() => void (checking ??= start()), CHECK_MS);
  return {
    failed: createFailure().failed,
    async stop() {
      clearInterval(timer);
      await checking;
    },
  };
}

export class BacklogMeter {
  /** The earlier readings that the group has yet to catch up with, oldest first. */
  private unread: { time: number; written: number }[] = [];
  private nextWarning = FIRST_WARNING_SECONDS;

  /** Gives the wait in seconds when it is time to tell of it. */
  observe(time: number, written: number, lag: number): number | undefined {
    this.unread = [...this.unread, { time, written }].filter((reading) => reading.written > written - lag);
    const wait = time - (this.unread.at(0)?.time ?? time);
    if (wait === 0) this.nextWarning = FIRST_WARNING_SECONDS;
    if (wait < this.nextWarning) return undefined;
    this.nextWarning = 2 * wait;
    return Math.round(wait);
  }
}
