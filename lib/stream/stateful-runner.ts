import { setImmediate as nextTurn } from "node:timers/promises";
import { sleep } from "../process/waiting";
import { createFailure } from "../process/failure";
import type { Meter } from "./meter";
import { SLICE_MS } from "./pacing";
import { unreadable, type Rejection, type WriteDeadLetters } from "./rejection";
import type {
  Assignment,
  AssignmentHandler,
  GroupInput,
  GroupMember,
  IncomingRecord,
  OutgoingRecord,
  RecordBatch,
  Transport,
} from "./transport";

/** By partition: the offset of the next record. */
export type Offsets = ReadonlyMap<number, number>;

/** Offsets that the stage has saved hold only if they were saved with this `topicId`. */
export type Tenure = Pick<Assignment, "topicId">;

/** A stage that gathers records, and writes what it has made of them from time to time. */
export interface StageWithState<Contents> {
  /** Called with each assignment, which is empty for a standby. Reading starts again at `committed`. */
  restore(committed: Offsets, tenure: Tenure): void | Promise<void>;
  /** The log was cut back, so the offsets from this one on will hold other records than those that `add` has seen. */
  rewind?(partition: number, offset: number): void;
  /** Records come in order within a partition. One that cannot be decoded, or that makes this throw, is a dead letter. */
  add(contents: Contents, partition: number, record: IncomingRecord): void;
  /** A paused partition is not read. */
  isPaused?(partition: number): boolean;
  /** Called on a timer, and before the assignment ends. `read` is exactly what `add` has seen. */
  checkpoint(read: Offsets): Checkpoint;
  /** Asked after each batch. If so, reading waits for a checkpoint that is made at once. */
  isFull?(): boolean;
}

/** One unit of work, and one transaction where the cluster allows. If it fails, `restore` is called before anything else. */
export interface Checkpoint {
  /** Each is acknowledged before the next is sent. */
  outputs?: { topic: string; records: OutgoingRecord[] }[];
  rejections?: PartitionRejection[];
  /** By default, all that was read. */
  offsets?: Offsets;
  onCommitted?(): void;
}

export interface PartitionRejection {
  partition: number;
  rejection: Rejection;
}

export interface StatefulRoute<Contents> {
  transport: Transport;
  decoder: {
    prepare(records: IncomingRecord[]): Promise<void>;
    unpack(record: IncomingRecord, partition: number): Contents;
  };
  stage: StageWithState<Contents>;
  /** Between checkpoints. */
  intervalMs: number;
  meter: Meter;
  writeDeadLetters: WriteDeadLetters;
}

interface Setup<Contents> extends StatefulRoute<Contents> {
  fail(error: unknown): void;
}

/** Runs a stage with state. One member of its group works, and the others stand by. */
export function joinWithState<Contents>(input: GroupInput, route: StatefulRoute<Contents>): GroupMember {
  const { transport, stage } = route;
  const { failed, fail } = createFailure();
  const setup = { ...route, fail };
  const member = transport.join(input, {
    exclusive: true,
    fenced: true,
    async onAssigned(assignment) {
      const committed = new Map([...assignment.committed].map(([partition, { offset }]) => [partition, offset]));
      await stage.restore(committed, { topicId: assignment.topicId });
      return new StatefulRunner(setup, assignment, committed);
    },
  });
  member.failed.catch(fail);
  return { ...member, failed };
}

class StatefulRunner<Contents> implements AssignmentHandler {
  private readonly read: Map<number, number>;
  private readonly rejections: PartitionRejection[] = [];
  private readonly revoked = new AbortController();
  private readonly timer: Promise<void>;
  /** The latest checkpoint, and whether it and all before it were committed. */
  private latest = Promise.resolve(true);

  constructor(
    private readonly setup: Setup<Contents>,
    private readonly assignment: Assignment,
    private committed: Offsets,
  ) {
    this.read = new Map(committed);
    this.timer = this.checkpointUntilRevoked().catch(setup.fail);
  }

  async onBatch({ partition, records, nextOffset, expired, rewound }: RecordBatch): Promise<void> {
    const { decoder, stage, meter } = this.setup;
    const startedAt = performance.now();
    if (expired) meter.expired(expired);
    if (rewound) {
      this.read.set(partition, nextOffset);
      stage.rewind?.(partition, nextOffset);
    }
    await decoder.prepare(records);
    let pausedAt = performance.now();
    for (const record of records) {
      try {
        stage.add(decoder.unpack(record, partition), partition, record);
      } catch (error) {
        this.rejections.push({ partition, rejection: unreadable(record, error) });
      }
      if (performance.now() - pausedAt < SLICE_MS) continue;
      this.read.set(partition, record.offset + 1);
      await nextTurn();
      if (this.assignment.signal.aborted) return;
      pausedAt = performance.now();
    }
    this.read.set(partition, nextOffset);
    if (stage.isFull?.()) await this.checkpointInTurn();
    meter.batchTook((performance.now() - startedAt) / 1000);
  }

  isPaused(partition: number): boolean {
    return this.setup.stage.isPaused?.(partition) ?? false;
  }

  onRevoked(): Promise<void> {
    this.revoked.abort();
    return this.timer;
  }

  private async checkpointUntilRevoked(): Promise<void> {
    if (this.read.size === 0) return;
    const { signal } = this.revoked;
    for (let isLast = false; !isLast;) {
      await sleep(this.setup.intervalMs, signal);
      isLast = signal.aborted;
      await this.checkpointInTurn();
    }
  }

  private checkpointInTurn(): Promise<boolean> {
    this.latest = this.latest.then((isSound) => isSound && this.checkpoint());
    return this.latest;
  }

  private async checkpoint(): Promise<boolean> {
    const { stage, meter, writeDeadLetters } = this.setup;
    const read = new Map(this.read);
    const checkpoint = stage.checkpoint(read);
    // What a stage holds back may lie past a log that was cut.
    const offsets = new Map(
      [...(checkpoint.offsets ?? read)].map(([partition, offset]) => [
        partition,
        Math.min(offset, read.get(partition) ?? offset),
      ]),
    );
    const outputs = (checkpoint.outputs ?? []).filter(({ records }) => records.length > 0);
    const rejections = [...this.rejections.splice(0), ...(checkpoint.rejections ?? [])];
    const hasMoved = [...offsets].some(([partition, offset]) => offset !== this.committed.get(partition));

    if (hasMoved || outputs.length > 0 || rejections.length > 0) {
      const isDone = await this.assignment.transact(async ({ send, commit }) => {
        for (const { topic, records } of outputs) await send(topic, records);
        for (const partition of new Set(rejections.map((own) => own.partition))) {
          const own = rejections.filter((candidate) => candidate.partition === partition);
          await writeDeadLetters(
            send,
            partition,
            own.map(({ rejection }) => rejection),
          );
        }
        for (const [partition, offset] of offsets) commit(partition, { offset });
      });
      if (!isDone) return false;
    }
    this.committed = offsets;
    for (const { rejection } of rejections) meter.deadLetter(rejection.reason);
    checkpoint.onCommitted?.();
    return true;
  }
}
