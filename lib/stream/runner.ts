import { applyBatchStage, applyStage } from "./apply-stage";
import { InputBatch } from "./input-batch";
import { OutputBatch, type Route } from "./output-batch";
import { SLICE_MS, type Pace } from "./pacing";
import type { BatchStage, Stage } from "./stage";
import type { Assignment, AssignmentHandler, GroupInput, GroupMember, Position, RecordBatch } from "./transport";

/** With a slow stage, results are written and committed this often and not only at the batch's end. */
const WRITE_INTERVAL_MS = 500;

/** Asked before each run of items, when no earlier run is still at work, so the stage can be replaced there. */
export type CurrentStage<Input, Output> = () => Stage<Input, Output> | BatchStage<Input, Output>;

/**
 * Runs a stage as a member of its group. Every item ends as an output, a counted drop or a dead letter, in the same unit
 * of work that commits it.
 */
export function joinWithStage<Input, Output>(
  input: GroupInput,
  route: Route<Input, Output>,
  stage: CurrentStage<Input, Output>,
  pace: Pace,
): GroupMember {
  return route.transport.join(input, { onAssigned: (assignment) => new StageRunner(route, stage, pace, assignment) });
}

class StageRunner<Input, Output> implements AssignmentHandler {
  /** Partitions take turns at the stage, so that few results are held at once, and stopping waits for one run of items. */
  private turn: Promise<unknown> = Promise.resolve();
  /** Each partition's latest unit of work. */
  private readonly units = new Map<number, Promise<void>>();
  private readonly starts: Map<number, Position>;

  constructor(
    private readonly route: Route<Input, Output>,
    private readonly currentStage: CurrentStage<Input, Output>,
    private readonly pace: Pace,
    private readonly assignment: Assignment,
  ) {
    this.starts = new Map(assignment.committed);
  }

  async onBatch(batch: RecordBatch): Promise<void> {
    const { decoder, meter } = this.route;
    const { partition } = batch;
    const startedAt = performance.now();
    if (batch.expired) meter.expired(batch.expired);
    if (batch.rewound) this.starts.delete(partition);
    await decoder.prepare(batch.records);
    const input = new InputBatch(batch, decoder, this.starts.get(partition));
    let workedFor: number;
    do {
      const output = await this.inTurn(() => this.fill(input, partition));
      if (output === undefined) return;
      workedFor = performance.now() - startedAt;
      await this.write(output, partition, input.position);
    } while (!input.done);
    // With a backlog, the next batch is worked on while this one is written. Without, that would only make it wait.
    if (workedFor < SLICE_MS) await this.units.get(partition);
    meter.batchTook((performance.now() - startedAt) / 1000);
  }

  async onRevoked(): Promise<void> {
    await Promise.all(this.units.values());
  }

  /** Works until it is time to write. Undefined when, after an interruption, there is nothing to write. */
  private async fill(input: InputBatch<Input>, partition: number): Promise<OutputBatch<Input, Output> | undefined> {
    const output = new OutputBatch(this.route, partition);
    const deadline = performance.now() + WRITE_INTERVAL_MS;
    for (let runs = 0; ; runs++) {
      const result = await this.runOnce(input, output);
      if (result === "not-started" && runs > 0) return output;
      if (result !== "done") return undefined;
      const marker = input.takeMarker();
      if (marker !== null) output.endWith(input.record, marker);
      if (marker !== null || input.done || performance.now() > deadline) return output;
    }
  }

  private async runOnce(
    input: InputBatch<Input>,
    output: OutputBatch<Input, Output>,
  ): Promise<"done" | "not-started" | "unfinished"> {
    const { signal } = this.assignment;
    if (signal.aborted) return "not-started";
    const stage = this.currentStage();
    if (typeof stage === "function") applyStage(stage, input, output, this.pace.startSlice());
    else if (!(await applyBatchStage(stage, input, output, signal))) return "unfinished";
    if (!input.done) await this.pace.pause();
    return "done";
  }

  private inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.turn.then(action);
    this.turn = result.catch(() => undefined);
    return result;
  }

  /** Starts a unit of work once the partition's last one has ended. */
  private async write(output: OutputBatch<Input, Output>, partition: number, position: Position): Promise<void> {
    await this.units.get(partition);
    const unit = this.assignment.transact(async ({ send, commit }) => {
      await output.write(send);
      commit(partition, position);
    });
    const counted = unit.then((isDone) => (isDone ? output.count() : undefined));
    // If this rejects, the next `write` or `onRevoked` rethrows it.
    counted.catch(() => undefined);
    this.units.set(partition, counted);
  }
}
