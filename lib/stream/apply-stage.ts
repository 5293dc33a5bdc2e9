import { messageOf } from "../errors";
import type { Envelope } from "../pipeline/codecs/lane";
import type { InputBatch, Origin } from "./input-batch";
import type { OutputBatch } from "./output-batch";
import { deadLetter, FatalStageError, type BatchStage, type Outcome, type Stage } from "./stage";

const POSTS_BETWEEN_CLOCK_READS = 16;

/** Applies a plain stage to the next posts, until the deadline. */
export function applyStage<Input, Output>(
  stage: Stage<Input, Output>,
  input: InputBatch<Input>,
  output: OutputBatch<Input, Output>,
  deadline: number,
): void {
  for (let count = 1; ; count++) {
    const envelope = input.takePost(output);
    if (envelope === undefined) return;
    let outcome: Outcome<Output>;
    try {
      outcome = stage(envelope.item);
    } catch (error) {
      outcome = failure(error);
    }
    output.add(input.origin, envelope, outcome);
    if (count % POSTS_BETWEEN_CLOCK_READS === 0 && performance.now() > deadline) return;
  }
}

/** Applies a batch stage to the next posts. False if it was interrupted with some of them unanswered. */
export async function applyBatchStage<Input, Output>(
  stage: BatchStage<Input, Output>,
  input: InputBatch<Input>,
  output: OutputBatch<Input, Output>,
  signal: AbortSignal,
): Promise<boolean> {
  const posts: { origin: Origin; envelope: Envelope<Input> }[] = [];
  do {
    const envelope = input.takePost(output);
    if (envelope === undefined) break;
    posts.push({ origin: input.origin, envelope });
  } while (posts.length < stage.batchSize);
  if (posts.length === 0) return true;

  const items = posts.map(({ envelope }) => envelope.item);
  let outcomes: Outcome<Output>[];
  try {
    outcomes = await answer(stage, items, signal);
  } catch (error) {
    if (signal.aborted) return false;
    throw error;
  }
  posts.forEach(({ origin, envelope }, index) => output.add(origin, envelope, outcomes[index]));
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
