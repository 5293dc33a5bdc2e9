export type Outcome<Output> =
  | { type: "ok"; output: Output }
  | { type: "drop"; reason: string }
  | { type: "dead-letter"; reason: string; detail: string };

/** All that a service does to one item. The runner owns topics, metrics, commits and shutdown. */
export type Stage<Input, Output> = (input: Input) => Outcome<Output>;

/**
 * A stage that answers several items at once, and later, with one outcome for each. The runner makes one call at a
 * time. If a call rejects, its items are tried singly, so that a bad one fails alone.
 */
export interface BatchStage<Input, Output> {
  batchSize: number;
  /** `signal` fires when the member stops or loses its partitions. A rejection after that is no item's fault. */
  process(inputs: Input[], signal: AbortSignal): Promise<Outcome<Output>[]>;
}

/** A failure of the stage itself, which no item caused. It ends the service, and makes no dead letter. */
export class FatalStageError extends Error {}

export function ok<Output>(output: Output): Outcome<Output> {
  return { type: "ok", output };
}

/** The item needs no answer. `reason` becomes a metric's label, so it is one of a few fixed codes. */
export function drop(reason: string): Outcome<never> {
  return { type: "drop", reason };
}

/** The item cannot be processed, and is kept for someone to look at. */
export function deadLetter(reason: string, detail: string): Outcome<never> {
  return { type: "dead-letter", reason, detail };
}
