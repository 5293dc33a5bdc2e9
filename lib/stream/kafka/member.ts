import { untilAborted, withDeadline } from "../../runtime/waiting";
import { createFailure } from "../failure";
import type { GroupHandler, GroupMember } from "../transport";
import type { Client } from "./client";
import { Session } from "./session";

const WATCH_INTERVAL_MS = 5000;
/** Longer than a rebalance or a request may take. */
const STUCK_AFTER_MS = 45_000;
const QUIET_WHILE_READY_MS = 10_000;
const CLOSE_TIMEOUT_MS = 30_000;

/** Keeps a place in a consumer group: a session that crashes or stops advancing is replaced, until the outage is too long. */
export function joinGroup(client: Client, group: string, topic: string, handler: GroupHandler): GroupMember {
  const outage = client.outage(`consume ${topic}`);
  const stopping = new AbortController();
  const stopped = untilAborted(stopping.signal);
  const { failed, fail } = createFailure();
  const startedAt = Date.now();
  let session: Session | undefined;
  // Counted in ticks and not by the clock, so that a process which was suspended does not think itself stuck.
  let quietFor = 0;

  function onAdvance(): void {
    quietFor = 0;
    outage.end();
  }

  async function runSession(): Promise<void> {
    const stuck = createFailure();
    quietFor = 0;
    const watchdog = setInterval(() => {
      quietFor += WATCH_INTERVAL_MS;
      if (quietFor > STUCK_AFTER_MS) stuck.fail(new Error("the consumer stopped advancing"));
    }, WATCH_INTERVAL_MS);
    const current = (session = new Session(client, { group, topic, handler, startedAt, onAdvance }));
    try {
      await Promise.race([current.run(), stuck.failed, stopped]);
    } finally {
      session = undefined;
      clearInterval(watchdog);
      await withDeadline(current.close(), CLOSE_TIMEOUT_MS, "the consumer did not close").catch((error: unknown) => {
        // Its handler may still be at work, so no other session can safely follow it.
        stopping.abort();
        fail(error);
      });
    }
  }

  const running = outage.outlast(runSession, stopping.signal).catch((error: unknown) => {
    if (!stopping.signal.aborted) fail(error);
  });
  return {
    failed,
    ready: () => session?.joined === true && quietFor <= QUIET_WHILE_READY_MS,
    async stop() {
      stopping.abort();
      await running;
    },
  };
}
