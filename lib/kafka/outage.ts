import { messageOf } from "../errors";
import { doubling, retry, type RetryPolicy } from "../net/back-off";
import type { Logger } from "../process/log";

const PAUSES = doubling(50, 500);

/** What no amount of waiting will mend: credentials, permissions, and records that a topic's rules refuse. */
const LASTING_TYPES =
  /AUTHORIZATION_FAILED|SASL|UNSUPPORTED|INVALID_(TOPIC|TRANSACTION_TIMEOUT|RECORD|REQUIRED_ACKS|SESSION|TIMESTAMP)/;

/** Answers which say that another producer or member has taken over, or that the transaction timed out. */
const LOST = /INVALID_(PRODUCER_EPOCH|PRODUCER_ID_MAPPING|TXN_STATE)|ILLEGAL_GENERATION|UNKNOWN_MEMBER_ID|REBALANCE_IN/;

/** What Amazon MSK says of too many new connections, and of credentials that were renewed. A new connection succeeds. */
const PASSING_REFUSAL = /Too many connects|Cannot change principals|Session too short/i;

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

export function isPassingRefusal(error: unknown): boolean {
  return PASSING_REFUSAL.test(rootCause(error).message);
}

export function isLasting(error: unknown): boolean {
  const cause = rootCause(error);
  const type = cause.type === "ILLEGAL_SASL_STATE" ? "" : (cause.type ?? "");
  return cause instanceof LastingError || cause.name === "KafkaJSSASLAuthenticationError" || LASTING_TYPES.test(type);
}

/** Decides, failure by failure, whether to go on waiting for a server. */
export class Outage {
  private since: number | undefined;

  constructor(
    private readonly what: string,
    private readonly timeout: number,
    private readonly log: Logger,
  ) {}

  /** Tries `action` until it works. */
  async outlast<T>(action: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const result = await retry(action, { signal, waitAfter: (error, failures) => this.waitAfter(error, failures) });
    if (this.since !== undefined) this.log.info(`can ${this.what} again`);
    this.since = undefined;
    return result;
  }

  private waitAfter(error: unknown, failures: number): number {
    if (error instanceof TransactionLostError) throw error;
    const cause = rootCause(error).message;
    if (isLasting(error)) throw new LastingError(`cannot ${this.what}: ${cause}`);
    if (this.since === undefined) this.log.warn({ cause }, `cannot ${this.what}; trying again`);
    this.since ??= Date.now();
    if (Date.now() - this.since <= this.timeout) return PAUSES(failures);
    throw new Error(`could not ${this.what} for ${this.timeout / 1000} s: ${cause}`);
  }
}

/** A policy for `retry`: errors that `mayPass` are tried again, for so many milliseconds. */
export function within(milliseconds: number, mayPass: (error: unknown) => boolean, pauses = PAUSES): RetryPolicy {
  const deadline = performance.now() + milliseconds;
  return {
    waitAfter(error, failures) {
      if (!mayPass(error) || performance.now() > deadline) throw error;
      return pauses(failures);
    },
  };
}
