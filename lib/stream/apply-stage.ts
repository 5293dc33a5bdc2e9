import { messageOf } from "../errors";
import type { Envelope } from "./codec";
import type { InputBatch, Origin } from "./input-batch";
import type { OutputBatch } from "./output-batch";
import { deadLetter, FatalStageError, type BatchStage, type Outcome, type Stage } from "./stage";

const ITEMS_BETWEEN_CLOCK_READS = 16;

/** Applies a plain stage to the next items, until the deadline. */
export function applyStage<Input, Output>(
  stage: Stage<Input, Output>,
  input: InputBatch<Input>,
  output: OutputBatch<Input, Output>,
  deadline: number,
): void {
  for (let count = 1; ; count++) {
    const envelope = input.takeItem(output);
    if (envelope === undefined) return;
    let outcome: Outcome<Output>;
    try {
      outcome = stage(envelope.item);
    } catch (error) {
      outcome = failure(error);
    }
    output.add(input.origin, envelope, outcome);
    if (count % ITEMS_BETWEEN_CLOCK_READS === 0 && performance.now() > deadline) return;
  }
}

/** Applies a batch stage to the next items. False if it was interrupted with some of them unanswered. */
export async function applyBatchStage<Input, Output>(
  stage: BatchStage<Input, Output>,
  input: InputBatch<Input>,
  output: OutputBatch<Input, Output>,
  signal: AbortSignal,
): Promise<boolean> {
  const taken: { origin: Origin; envelope: Envelope<Input> }[] = [];
  do {
    const envelope = input.takeItem(output);
    if (envelope === undefined) break;
    taken.push({ origin: input.origin, envelope });
  } while (taken.length < stage.batchSize);
  if (taken.length === 0) return true;

  const items = taken.map(({ envelope }) => envelope.item);
  let outcomes: Outcome<Output>[];
  try {
    outcomes = await answer(stage, items, signal);
  } catch (error) {
    if (signal.aborted) return false;
    throw error;
  }
  taken.forEach(({ origin, envelope }, index) => output.add(origin, envelope, outcomes[index]));
  return true;
}

async function answer<Input, Output>(
  stage: BatchStage<Input, Output>,
  items: Input[],
  signal: AbortSignal,
): Promise<Outcome<Output>[]> {
  signal.throwIfAborted();
  try {
    const outcomes = await stage.process(items, signal);
    if (outcomes.length === items.length) return outcomes;
    throw new FatalStageError(`the stage gave ${outcomes.length} outcome(s) for ${items.length} post(s)`);
  } catch (error) {
    if (signal.aborted || error instanceof FatalStageError) throw error;
    if (items.length === 1) return [failure(error)];
  }
  const outcomes: Outcome<Output>[] = [];
  for (const item of items) outcomes.push(...(await answer(stage, [item], signal)));
  return outcomes;
}

function failure(error: unknown): Outcome<never> {
  if (error instanceof FatalStageError) throw error;
  return deadLetter("stage-failed", messageOf(error));
}
