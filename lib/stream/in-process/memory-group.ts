import { setImmediate as nextTurn } from "node:timers/promises";
import { createFailure } from "../failure";
import type { GroupHandler, GroupMember, GroupStatus } from "../transport";
import type { MemoryTopic } from "./memory-topic";

interface Member {
  handler: GroupHandler;
  fail(error: unknown): void;
}

/** A consumer group in one process. As in Kafka, a change of membership rewinds it to its committed offsets. */
export class MemoryGroup {
  private readonly positions: Map<number, number>;
  private readonly committed: number[];
  private members: Member[] = [];
  private generation = 0;
  private delivering: Promise<unknown> = Promise.resolve();

  constructor(private readonly topic: MemoryTopic) {
    this.committed = topic.logs.map(() => 0);
    this.positions = new Map(this.committed.entries());
    topic.readers.add(this.positions);
  }

  join(handler: GroupHandler): GroupMember {
    const { failed, fail } = createFailure();
    const member = { handler, fail };
    void this.rebalance([...this.members, member]);
    return { failed, ready: () => this.members.includes(member), stop: () => this.leave(member) };
  }

  status(): GroupStatus {
    const lag = this.topic.logs.reduce((sum, log, partition) => sum + log.end - this.committed[partition], 0);
    return { members: this.members.length, lag };
  }

  private leave(member: Member): Promise<void> {
    return this.rebalance(this.members.filter((other) => other !== member));
  }

  /** Resolves once the former generation has finished what it had in hand. */
  private async rebalance(members: Member[]): Promise<void> {
    const generation = ++this.generation;
    const drained = this.delivering;
    this.members = members;
    this.topic.announce();
    this.delivering = drained.then(() => {
      const partitions = [...this.committed.keys()];
      for (const partition of partitions) this.positions.set(partition, this.committed[partition]);
      const deliveries = members.flatMap((member, index) => {
        const sharers = member.handler.exclusive ? 1 : members.length;
        const assigned = partitions.filter((partition) => partition % sharers === index);
        member.handler.onAssigned?.(assigned);
        return assigned.map((partition) => this.deliver(member, partition, generation));
      });
      return Promise.all(deliveries);
    });
    await drained;
  }

  private async deliver(member: Member, partition: number, generation: number): Promise<void> {
    const interrupted = (): boolean => generation !== this.generation;
    try {
      while (!interrupted()) {
        const batch = this.topic.logs[partition].read(this.positions.get(partition) ?? 0);
        if (batch === undefined) {
          await this.topic.changed();
          continue;
        }
        await member.handler.onBatch({ ...batch, interrupted }, (done, offset) => (this.committed[done] = offset));
        this.positions.set(partition, interrupted() ? this.committed[partition] : batch.nextOffset);
        this.topic.announce();
        await nextTurn();
      }
    } catch (error) {
      member.fail(error);
      void this.leave(member);
    }
  }
}
