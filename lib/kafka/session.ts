import { setMaxListeners } from "node:events";
import { sleep, unlessAborted, untilAborted } from "../process/waiting";
import type { DeliverySettings } from "../settings/service";
import type { AssignmentHandler, GroupHandler, Send, Work } from "./types";
import type { Client } from "./client";
import { DelayedCommits } from "./delayed-commits";
import type { Group, Positions } from "./group";
import { TransactionLostError } from "./outage";
import { openReader } from "./reader";
import { Transactions } from "./transactions";

/** Also how soon a member hears of a rebalance. */
const HEARTBEAT_MS = 500;
const CONFIRMATION_POLL_MS = 20;
const SILENT_WHILE_READY_MS = 10_000;

export interface Membership {
  client: Client;
  delivery: DeliverySettings;
  send: Send;
  /** The group, without the prefix. */
  name: string;
  /** The topic to read, as the cluster names it. */
  topic: string;
  handler: GroupHandler;
}

/** A member's work on one assignment: from a join until the group changes, the member stops, or something fails. */
export class Session {
  private readonly interruption = new AbortController();
  private readonly finished = new AbortController();
  private mayCommit = true;
  private isReading = false;
  /** When the last heartbeat that was answered set out. */
  private heardAt = performance.now();
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly membership: Membership,
    private readonly group: Group,
    /** The partitions, in lists that share a leader. */
    private readonly shares: number[][],
  ) {
    // Every partition may be waiting out an outage at once.
    setMaxListeners(0, this.interruption.signal);
  }

  ready(): boolean {
    return this.isReading && performance.now() - this.heardAt < SILENT_WHILE_READY_MS;
  }

  /** Makes `run` finish what is in hand, commit it, and return. */
  interrupt(): void {
    this.interruption.abort();
  }

  /** Resolves when the member should join again or leave. Rejects when it cannot go on. */
  async run(): Promise<void> {
    void this.keepAlive();
    await this.work().catch((error: unknown) => this.fail(error));
    this.finished.abort();
    if (this.failure !== undefined) throw this.failure.error;
  }

  private async work(): Promise<void> {
    const { client, delivery, send, name, topic, handler } = this.membership;
    const { group } = this;
    const { signal } = this.interruption;
    const partitions = this.shares.flat();
    // Each partition has a transactional id, so that its next owner ends whatever its last owner left open.
    const names = partitions.toSorted((a, b) => a - b).map((partition) => `${name}.${partition}`);
    const units =
      delivery.exactlyOnce && partitions.length > 0
        ? await Transactions.open(client, delivery, names, { topic, group, signal })
        : new DelayedCommits(group, send, client.log);
    try {
      const outage = client.outage(`read the offsets of ${group.generation.groupId}`);
      const committed: Positions =
        partitions.length === 0 ? new Map() : await outage.outlast(() => group.committed(partitions), signal);
      const assigned = await handler.onAssigned({
        committed,
        signal,
        transact: (work) => this.transact(units, work),
      });
      this.isReading = true;
      const reading = this.shares.map((share) => {
        const positions = new Map([...committed].filter(([partition]) => share.includes(partition)));
        return this.read(positions, assigned).catch((error: unknown) => this.fail(error));
      });
      await Promise.all([untilAborted(signal), ...reading]);
      await assigned.onRevoked?.();
    } finally {
      await units.close();
    }
  }

  /** Each leader has a reader, so that one which is idle or dead holds up no other. */
  private async read(start: Positions, handler: AssignmentHandler): Promise<void> {
    const { signal } = this.interruption;
    const reader = openReader(this.membership.client, this.membership.topic);
    const positions = new Map([...start].map(([partition, { offset }]) => [partition, offset]));
    try {
      while (!signal.aborted) {
        const batches = await unlessAborted(reader.fetch(positions), signal);
        for (const { partition, nextOffset } of batches) {
          // Moved to the end, because only a fetch's first partition with records may exceed its size.
          positions.delete(partition);
          positions.set(partition, nextOffset);
        }
        await Promise.all(batches.map((batch) => handler.onBatch(batch).catch((error: unknown) => this.fail(error))));
      }
    } finally {
      // Not awaited: the broker holds an idle fetch for a while.
      void reader.close();
    }
  }

  private async transact(units: Transactions | DelayedCommits, work: Work): Promise<boolean> {
    // A process that was paused may have lost its partitions, and must not write over the work of their next owner.
    const { sessionTimeout } = this.membership.client.settings;
    while (this.mayCommit && performance.now() - this.heardAt > sessionTimeout) await sleep(CONFIRMATION_POLL_MS);
    if (!this.mayCommit) return false;
    try {
      await units.transact(work);
      return true;
    } catch (error) {
      if (error instanceof TransactionLostError) this.giveUp(error.message);
      else this.fail(error);
      this.mayCommit = false;
      return false;
    }
  }

  /** On a timer and a connection of its own, whatever the handler and the fetches are waiting for. */
  private async keepAlive(): Promise<void> {
    const { signal } = this.finished;
    const outage = this.membership.client.outage(`reach the group ${this.group.generation.groupId}`);
    try {
      for (;;) {
        await sleep(HEARTBEAT_MS, signal);
        if (signal.aborted) return;
        const standing = await outage.outlast(() => this.heartbeat(), signal);
        if (signal.aborted) return;
        if (standing === "rebalancing") this.interrupt();
        if (standing === "evicted") return this.giveUp("the group has dropped this member");
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private async heartbeat(): ReturnType<Group["heartbeat"]> {
    const sentAt = performance.now();
    const standing = await this.group.heartbeat();
    if (standing !== "evicted") this.heardAt = sentAt;
    return standing;
  }

  private giveUp(cause: string): void {
    const group = this.group.generation.groupId;
    if (this.mayCommit) this.membership.client.log.warn({ group, cause }, "starting again from the committed offsets");
    this.mayCommit = false;
    this.interrupt();
  }

  private fail(error: unknown): void {
    if (error === this.interruption.signal.reason || this.finished.signal.aborted) return;
    this.failure ??= { error };
    this.mayCommit = false;
    this.interrupt();
  }
}
