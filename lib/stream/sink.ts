import type { RetryPolicy } from "../net/back-off";
import type { Logger } from "../process/log";
import type { Decoder } from "./codec";
import type { Meter } from "./meter";
import type { WriteDeadLetters } from "./rejection";
import type { Transport } from "./transport";

/** How far a topic has been written. */
export interface Progress {
  /** The topic's identity. One that was deleted and made again has another, so that its offsets start afresh. */
  topicId: string;
  /** By partition: the offset of the next record. */
  offsets: Record<number, number>;
}

/**
 * A destination outside Kafka. Its runner connects, writes one batch at a time, and closes; after a failure it closes,
 * waits, and connects again. Every error is retried but two: `BadRecordError` says that the batch holds an item which
 * can never be written, and `SinkRefusedError` that nothing can be.
 */
export interface Sink<Item> {
  /** Says that `write` never throws `BadRecordError`, so that the runner need not hold the items' records. */
  readonly takesEveryItem?: boolean;
  /**
   * A sink that stores each write's progress together with its items gives the latest offsets in this topic, and so
   * repeats nothing. Any other gives undefined: its group's offsets then count, and a crash can repeat a batch.
   */
  connect(topicId: string): Promise<Progress["offsets"] | undefined>;
  /** Resolves once the items are stored for good. There may be none, when only `progress` has moved. */
  write(items: Item[], progress: Progress, signal: AbortSignal): Promise<void>;
  /** Also called after `connect` has failed. */
  close(): Promise<void>;
}

/** A failure that only the operator can mend, such as a wrong password. It ends the runner, and nothing is lost. */
export class SinkRefusedError extends Error {}

export interface SinkWiring<Item> {
  transport: Transport;
  log: Logger;
  decoder: Decoder<Item>;
  sink: Sink<Item>;
  /** A batch is written once it has this many items or bytes, and at each interval. */
  batch: { items: number; bytes: number; intervalMs: number };
  waitAfter: RetryPolicy["waitAfter"];
  /** Gets the records that cannot be read, and the items that the sink refuses. */
  writeDeadLetters: WriteDeadLetters;
  meter?: Meter;
  /** Stands for the topic's identity on brokers that give it none. */
  topicName?: string;
  /** Called once all that the topic held at the start is written. The last batch of that does not wait for the interval. */
  onCaughtUp?(): void;
  /** Called when another member has the work, until `signal` fires. */
  onStandby?(signal: AbortSignal): void;
  onWritten?(count: number): void;
}
