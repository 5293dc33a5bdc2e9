import { setMaxListeners } from "node:events";
import { messageOf } from "../errors";
import { sleep, unlessAborted, untilAborted } from "../process/waiting";
import type { DeliverySettings } from "../settings/service";
import type { AssignmentHandler, GroupHandler, RecordBatch, Send, Work } from "./types";
import type { Client } from "./client";
import { DelayedCommits } from "./delayed-commits";
import type { Group, Positions } from "./group";
import { TransactionLostError } from "./outage";
import { Reader } from "./reader";
import { Slicer } from "./slices";
import { requireTransactions, Transactions } from "./transactions";

/** Also how soon a member hears of a rebalance. */
const HEARTBEAT_MS = 500;
const POLL_MS = 20;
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
  private isEvicted = false;
  private units: Transactions | DelayedCommits | undefined;
  /** The latest unit of work that was started while writes were slow. */
  private slowUnit: Promise<unknown> = Promise.resolve();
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
    const { client, handler } = this.membership;
    const { group } = this;
    const { signal } = this.interruption;
    const partitions = this.shares.flat();
    const units = (this.units = await this.openUnits(partitions));
    try {
      const outage = client.outage(`read the offsets of ${group.generation.groupId}`);
      const committed: Positions =
        partitions.length === 0 ? new Map() : await outage.outlast(() => group.committed(partitions), signal);
      const assigned = await handler.onAssigned({
        committed,
        topicId: group.identity.topicId,
        signal,
        transact: (work) => this.transactInTurn(units, work),
      });
      this.isReading = true;
      const starts = [...committed].map(
        ([partition, own]) => [partition, (assigned.startAt?.get(partition) ?? own).offset] as const,
      );
      const reading = this.shares.map((share) => {
        const positions = new Map(starts.filter(([partition]) => share.includes(partition)));
        return this.read(positions, assigned).catch((error: unknown) => this.fail(error));
      });
      await Promise.all([untilAborted(signal), ...reading]);
      await assigned.onRevoked?.();
    } catch (error) {
      this.fail(error);
    }
    await units.close();
  }

  private async openUnits(partitions: number[]): Promise<Transactions | DelayedCommits> {
    const { client, delivery, send, name, topic, handler } = this.membership;
    const { group } = this;
    const { signal } = this.interruption;
    if (partitions.length > 0 && (delivery.exactlyOnce || (handler.fenced && (await this.canFence())))) {
      // Each partition has a transactional id, so that its next owner ends whatever its last owner left open.
      const names = partitions.toSorted((a, b) => a - b).map((partition) => `${name}.${partition}`);
      return Transactions.open(client, delivery, names, { topic, group, signal });
    }
    return new DelayedCommits(group, handler.fenced ? this.whileMember(send) : send, client);
  }

  private async canFence(): Promise<boolean> {
    const { client, delivery, topic } = this.membership;
    const check = requireTransactions(client, delivery, topic, "fencing").then(
      () => true,
      (error: unknown) => {
        const details = { group: this.group.generation.groupId, cause: messageOf(error) };
        client.log.warn(details, "working without fencing: a member that freezes may overwrite its successor's work");
        return false;
      },
    );
    return unlessAborted(check, this.interruption.signal);
  }

  /** The next best thing to a transaction: no send starts after an eviction, and one that it overtook is told of. */
  private whileMember(send: Send): Send {
    const { log, health } = this.membership.client;
    return async (topic, records) => {
      if (!(await this.isConfirmed())) throw new TransactionLostError("its assignment has ended");
      await send(topic, records);
      if ((await this.isConfirmed()) || !this.isEvicted) return;
      health.incidents["stale-write"]++;
      log.warn({ topic }, "the group dropped this member during a write, which may have overwritten newer records");
    };
  }

  /** Each leader has a reader, so that one which is idle or dead holds up no other. */
  private async read(positions: Map<number, number>, handler: AssignmentHandler): Promise<void> {
    const { client, topic } = this.membership;
    const { signal } = this.interruption;
    const reader = new Reader(client, topic, this.group.identity);
    const slicer = new Slicer();
    const deliver = async (batch: RecordBatch): Promise<void> => {
      for (const slice of slicer.slice(batch)) if (!signal.aborted) await handler.onBatch(slice);
    };
    try {
      while (!signal.aborted) {
        const wanted = new Map([...positions].filter(([partition]) => !handler.isPaused?.(partition)));
        if (wanted.size === 0) {
          await sleep(POLL_MS, signal);
          continue;
        }
        const batches = await unlessAborted(reader.fetch(wanted), signal);
        if (batches.at(0)?.rewound === "replaced") {
          if (this.units instanceof DelayedCommits) this.units.discard();
          return this.giveUp("its topic was replaced");
        }
        for (const { partition, nextOffset } of batches) {
          // Moved to the end, because only a fetch's first partition with records may exceed its size.
          positions.delete(partition);
          positions.set(partition, nextOffset);
        }
        await Promise.all(batches.map((batch) => deliver(batch).catch((error: unknown) => this.fail(error))));
        slicer.adapt(client.limits.areWritesSlow);
      }
    } finally {
      // Not awaited: the broker holds an idle fetch for a while.
      void reader.close();
    }
  }

  /** Under a quota, units run one at a time between its pauses. An interruption drops those that have not started. */
  private transactInTurn(units: Transactions | DelayedCommits, work: Work): Promise<boolean> {
    const { limits } = this.membership.client;
    if (!limits.areWritesSlow) return this.transact(units, work);
    const unit = this.slowUnit.then(async () => {
      if (!(await limits.untilWritable(this.interruption.signal))) this.mayCommit = false;
      return this.transact(units, work);
    });
    this.slowUnit = unit;
    return unit;
  }

  private async transact(units: Transactions | DelayedCommits, work: Work): Promise<boolean> {
    if (!(await this.isConfirmed())) return false;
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

  /** A process that was paused may have lost its partitions, and must not write over the work of their next owner. */
  private async isConfirmed(): Promise<boolean> {
    const { sessionTimeout } = this.membership.client.settings;
    while (this.mayCommit && performance.now() - this.heardAt > sessionTimeout) await sleep(POLL_MS);
    return this.mayCommit;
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
        this.isEvicted = standing === "evicted";
        if (this.isEvicted) return this.giveUp("the group has dropped this member");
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
