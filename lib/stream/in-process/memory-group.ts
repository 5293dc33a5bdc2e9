import { setImmediate as nextTurn } from "node:timers/promises";
import { createFailure } from "../../process/failure";
import { sleep } from "../../process/waiting";
import type { AssignmentHandler, GroupHandler, GroupMember, GroupStatus, Position, Send, Work } from "../transport";
import type { MemoryTopic } from "./memory-topic";

const PAUSE_POLL_MS = 20;

interface Member {
  handler: GroupHandler;
  hasFailed: boolean;
  fail(error: unknown): void;
}

/** A consumer group in one process. As in Kafka, a change of membership rewinds it to its committed offsets. */
export class MemoryGroup {
  private readonly positions: Map<number, number>;
  private readonly committed: Position[];
  private members: Member[] = [];
  private generation = new AbortController();
  private delivering: Promise<unknown> = Promise.resolve();

  /** With `holdsWhenEmpty`, senders wait for the group even while it has no members. */
  constructor(
    private readonly topic: MemoryTopic,
    private readonly send: Send,
    private readonly holdsWhenEmpty: boolean,
  ) {
    this.committed = topic.logs.map(() => ({ offset: 0 }));
    this.positions = new Map(topic.logs.map((_, partition) => [partition, 0]));
    if (holdsWhenEmpty) topic.readers.add(this.positions);
  }

  join(handler: GroupHandler): GroupMember {
    const { failed, fail } = createFailure();
    const member: Member = {
      handler,
      hasFailed: false,
      fail: (error) => {
        member.hasFailed = true;
        fail(error);
        void this.leave(member);
      },
    };
    void this.rebalance([...this.members, member]);
    return { failed, ready: () => this.members.includes(member), stop: () => this.leave(member) };
  }

  status(): GroupStatus {
    const lags = this.topic.logs.map(({ start, end }, partition) => {
      return end - Math.max(this.committed[partition].offset, start);
    });
    return { members: this.members.length, lag: lags.reduce((sum, lag) => sum + lag, 0) };
  }

  private leave(member: Member): Promise<void> {
    return this.rebalance(this.members.filter((other) => other !== member));
  }

  /** Resolves once the former generation has finished what it had in hand. */
  private async rebalance(members: Member[]): Promise<void> {
    this.generation.abort();
    this.generation = new AbortController();
    const { signal } = this.generation;
    const drained = this.delivering;
    this.members = members;
    if (members.length > 0) this.topic.readers.add(this.positions);
    else if (!this.holdsWhenEmpty) this.topic.readers.delete(this.positions);
    this.topic.announce();
    this.delivering = drained.then(async () => {
      const partitions = [...this.committed.keys()];
      for (const partition of partitions) this.positions.set(partition, this.committed[partition].offset);
      const sessions = members.map((member, index) => {
        const sharers = member.handler.exclusive ? 1 : members.length;
        const assigned = partitions.filter((partition) => partition % sharers === index);
        return this.serve(member, assigned, signal).catch(member.fail);
      });
      await Promise.all(sessions);
    });
    await drained;
  }

  private async serve(member: Member, partitions: number[], signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const handler = await member.handler.onAssigned({
      committed: new Map(partitions.map((partition) => [partition, this.committed[partition]])),
      topicId: this.topic.id,
      signal,
      transact: (work) => this.transact(member, work),
    });
    for (const [partition, { offset }] of handler.startAt ?? []) {
      if (partitions.includes(partition)) this.positions.set(partition, offset);
    }
    await Promise.all(partitions.map((partition) => this.deliver(handler, partition, signal).catch(member.fail)));
    await handler.onRevoked?.();
  }

  private async deliver(handler: AssignmentHandler, partition: number, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      if (handler.isPaused?.(partition)) {
        await sleep(PAUSE_POLL_MS, signal);
        continue;
      }
      const batch = this.topic.logs[partition].read(this.positions.get(partition) ?? 0);
      if (batch === undefined) {
        await this.topic.changed();
        continue;
      }
      await handler.onBatch(batch);
      if (!signal.aborted) this.positions.set(partition, batch.nextOffset);
      this.topic.announce();
      await nextTurn();
    }
  }

  private async transact(member: Member, work: Work): Promise<boolean> {
    if (member.hasFailed) return false;
    const positions = new Map<number, Position>();
    try {
      await work({ send: this.send, commit: (partition, position) => positions.set(partition, position) });
    } catch (error) {
      member.fail(error);
      return false;
    }
    for (const [partition, position] of positions) this.committed[partition] = position;
    return true;
  }
}
