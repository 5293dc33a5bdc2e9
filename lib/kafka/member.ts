import { PartitionAssigners } from "kafkajs";
import { unlessAborted, withDeadline } from "../process/waiting";
import { createFailure } from "../process/failure";
import type { GroupMember } from "./types";
import { longestServingAssigner } from "./assigners";
import { UncommittedError } from "./delayed-commits";
import { Group } from "./group";
import { Session, type Membership } from "./session";

const LEAVE_TIMEOUT_MS = 4000;

/** Keeps a place in a consumer group: joins, works on its assignment, and joins again, until it stops or fails. */
export function joinGroup(membership: Membership): GroupMember {
  const { client, delivery, name, topic, handler } = membership;
  const groupId = client.settings.prefix + name;
  const assigner = handler.exclusive ? longestServingAssigner(Date.now()) : PartitionAssigners.roundRobin;
  const group = new Group(client, { groupId, topic, assigner, instanceId: delivery.instanceId });
  const outage = client.outage(`join the group ${groupId}`);
  const stopping = new AbortController();
  const { signal } = stopping;
  const { failed, fail } = createFailure();
  let session: Session | undefined;

  function untilStopped<T>(attempt: () => Promise<T>): Promise<T> {
    return unlessAborted(outage.outlast(attempt, signal), signal);
  }

  async function serve(): Promise<void> {
    const removed = await untilStopped(() => group.removePredecessors());
    if (removed > 0) client.log.info({ group: groupId, members: removed }, "removed the members of a dead process");
    while (!signal.aborted) {
      const shares = await untilStopped(() => group.join(signal));
      if (signal.aborted) return;
      client.log.info({ group: groupId, partitions: shares.flat() }, "joined its group");
      session = new Session(membership, group, shares);
      try {
        await session.run();
      } catch (error) {
        // A member that goes on has warned of it. One that stops must not seem to have drained.
        if (signal.aborted || !(error instanceof UncommittedError)) throw error;
      } finally {
        session = undefined;
      }
    }
  }

  const running = serve()
    .catch((error: unknown) => (error === signal.reason ? undefined : fail(error)))
    // The group drops a silent member by itself.
    .then(() => withDeadline(group.leave(), LEAVE_TIMEOUT_MS, "no answer").catch(() => undefined));

  return {
    failed,
    ready: () => session?.ready() ?? false,
    async stop() {
      stopping.abort();
      session?.interrupt();
      await running;
    },
  };
}
