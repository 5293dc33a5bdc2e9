import { messageOf } from "../errors";
import type { Logger } from "../process/log";
import { sleep } from "../process/waiting";

const FIRST_PAUSE_MS = 50;
const MAX_PAUSE_MS = 500;

/** What no amount of waiting will mend: credentials, permissions, and records that a topic's rules refuse. */
const LASTING_TYPES =
  /AUTHORIZATION_FAILED|SASL|UNSUPPORTED|INVALID_(TOPIC|TRANSACTION_TIMEOUT|RECORD|REQUIRED_ACKS|SESSION|TIMESTAMP)/;

/** Answers which say that another producer or member has taken over, or that the transaction timed out. */
const LOST = /INVALID_(PRODUCER_EPOCH|PRODUCER_ID_MAPPING|TXN_STATE)|ILLEGAL_GENERATION|UNKNOWN_MEMBER_ID|REBALANCE_IN/;

/** An error that is not worth another try. */
export class LastingError extends Error {}

/** The transaction cannot go on. Its work starts again from the committed offsets, here or in another member. */
export class TransactionLostError extends Error {}

/** kafkajs wraps the error that matters in others that say only how often it tried. */
export function rootCause(error: unknown): Error & { type?: string; code?: string } {
  if (!(error instanceof Error)) return new Error(messageOf(error));
  return error.cause instanceof Error ? rootCause(error.cause) : error;
}

/** The name of the Kafka error code behind an error, or "" when no broker gave one. */
export function errorType(error: unknown): string {
  return rootCause(error).type ?? "";
}

/** Throws a broker's answer to a transaction, as a `TransactionLostError` where that is what it means. */
export function rethrowLost(error: unknown): never {
  throw LOST.test(errorType(error)) ? new TransactionLostError(rootCause(error).message) : error;
}

function isLasting(error: unknown): boolean {
  const cause = rootCause(error);
  const type = cause.type === "ILLEGAL_SASL_STATE" ? "" : (cause.type ?? "");
  return cause instanceof LastingError || cause.name === "KafkaJSSASLAuthenticationError" || LASTING_TYPES.test(type);
}

/** Decides, failure by failure, whether to go on waiting for a server. */
export class Outage {
  private waited = 0;
  private since: number | undefined;

  constructor(
    private readonly what: string,
    private readonly timeout: number,
    private readonly log: Logger,
  ) {}

  /** Pauses before the next try, or throws if there is to be none. */
  async endure(error: unknown, signal?: AbortSignal): Promise<void> {
    if (error instanceof TransactionLostError) throw error;
    const cause = rootCause(error).message;
    if (isLasting(error)) throw new LastingError(`cannot ${this.what}: ${cause}`);
    if (this.since === undefined) this.log.warn({ cause }, `cannot ${this.what}; trying again`);
    this.since ??= Date.now();
    if (Date.now() - this.since > this.timeout) {
      throw new Error(`could not ${this.what} for ${this.timeout / 1000} s: ${cause}`);
    }
    this.waited = Math.min(this.waited * 2 || FIRST_PAUSE_MS, MAX_PAUSE_MS);
    await sleep(this.waited, signal);
    signal?.throwIfAborted();
  }

  end(): void {
    if (this.since !== undefined) this.log.info(`can ${this.what} again`);
    this.since = undefined;
    this.waited = 0;
  }

  /** Tries `action` until it works. */
  async outlast<T>(action: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    for (;;) {
      try {
        const result = await action();
        this.end();
        return result;
      } catch (error) {
        signal?.throwIfAborted();
        await this.endure(error, signal);
      }
    }
  }
}
