import { messageOf } from "../errors";
import type { Envelope } from "./codecs/lane";
import type { InputBatch } from "./input-batch";
import type { OutputBatch } from "./output-batch";
import { deadLetter, type BatchStage, type Outcome, type Stage } from "./stage";
import type { IncomingRecord } from "./transport";

/** Work pauses this often, for heartbeats, the other lane and signals. */
export const SLICE_MS = 4;
const POSTS_BETWEEN_CLOCK_READS = 16;

/** Applies a plain stage to the next posts, for one slice of time. */
export function applyStage<Input, Output>(
  stage: Stage<Input, Output>,
  input: InputBatch<Input>,
  output: OutputBatch<Input, Output>,
): void {
  const deadline = performance.now() + SLICE_MS;
  for (let count = 1; ; count++) {
    const envelope = input.takePost(output);
    if (envelope === undefined) return;
    let outcome: Outcome<Output>;
    try {
      outcome = stage(envelope.item);
    } catch (error) {
      outcome = failure(error);
    }
    output.add(input.record, envelope, outcome);
    if (count % POSTS_BETWEEN_CLOCK_READS === 0 && performance.now() > deadline) return;
  }
}

/** Applies a batch stage to the next posts. False if it was interrupted with some of them unanswered. */
export async function applyBatchStage<Input, Output>(
  stage: BatchStage<Input, Output>,
  input: InputBatch<Input>,
  output: OutputBatch<Input, Output>,
  interrupted: () => boolean,
): Promise<boolean> {
  const posts: { record: IncomingRecord; envelope: Envelope<Input> }[] = [];
  do {
    const envelope = input.takePost(output);
    if (envelope === undefined) break;
    posts.push({ record: input.record, envelope });
  } while (posts.length < stage.batchSize);
  if (posts.length === 0) return true;

  const items = posts.map(({ envelope }) => envelope.item);
  const outcomes = await answerAll(stage, items).catch(() => answerSingly(stage, items, interrupted));
  if (outcomes.length < posts.length) return false;
  posts.forEach(({ record, envelope }, index) => output.add(record, envelope, outcomes[index]));
  return true;
}

async function answerAll<Input, Output>(stage: BatchStage<Input, Output>, items: Input[]): Promise<Outcome<Output>[]> {
  const outcomes = await stage.process(items);
  if (outcomes.length === items.length) return outcomes;
  throw new Error(`the stage gave ${outcomes.length} outcome(s) for ${items.length} post(s)`);
}

async function answerSingly<Input, Output>(
  stage: BatchStage<Input, Output>,
  items: Input[],
  interrupted: () => boolean,
): Promise<Outcome<Output>[]> {
  const outcomes: Outcome<Output>[] = [];
  for (const item of items) {
    if (interrupted()) break;
    const [outcome] = await answerAll(stage, [item]).catch((error: unknown) => [failure(error)]);
    outcomes.push(outcome);
  }
  return outcomes;
}

function failure(error: unknown): Outcome<never> {
  return deadLetter("stage-failed", messageOf(error));
}
