import type { Logger } from "../process/log";
import { sleep } from "../process/waiting";
import type { ClientHealth } from "./types";

/** A limit counts as being in force for this long after it was last met. It is also logged at most this often. */
const IN_FORCE_MS = 60_000;
/** A shorter pause endangers no transaction, and is no reason to write less at a time. */
const LONG_PAUSE_MS = 1000;
const FIRST_GAP_MS = 250;
const MAX_GAP_MS = 1000;

/** Keeps one client within what the brokers allow: their quotas, and their rate of new connections. */
export class Limits {
  /** Whether a limit has ever made this client wait long. */
  wasSlowed = false;
  private pausedUntil = 0;
  private writesPausedUntil = 0;
  private writesSlowUntil = 0;
  private warnedAt = -Infinity;
  private connectGap = 0;
  private refusedAt = -Infinity;
  private nextConnectAt = 0;

  constructor(
    private readonly log: Logger,
    private readonly health: ClientHealth,
  ) {}

  /** A broker accepts a request that exceeds a quota, and answers with how long it will ignore that connection. */
  noteThrottle(request: string, milliseconds: number): void {
    const now = performance.now();
    const until = now + milliseconds;
    // Pauses overlap, and the time that they share counts once.
    this.health.throttledSeconds += Math.max(until - Math.max(now, this.pausedUntil), 0) / 1000;
    this.pausedUntil = Math.max(this.pausedUntil, until);
    if (now - this.warnedAt > IN_FORCE_MS) {
      this.warnedAt = now;
      this.log.warn({ request, milliseconds }, "a broker is throttling this client, which has exceeded its quota");
    }
    if (request !== "Produce" || !(milliseconds > LONG_PAUSE_MS || this.areWritesSlow)) return;
    this.wasSlowed = true;
    this.writesPausedUntil = Math.max(this.writesPausedUntil, until);
    this.writesSlowUntil = this.writesPausedUntil + IN_FORCE_MS;
  }

  get areWritesSlow(): boolean {
    return performance.now() < this.writesSlowUntil;
  }

  /** Waits out a pause before a unit of work, and not inside its transaction. False if `signal` fired first. */
  async untilWritable(signal?: AbortSignal): Promise<boolean> {
    while (performance.now() < this.writesPausedUntil) {
      if (signal?.aborted) return false;
      await sleep(this.writesPausedUntil - performance.now(), signal);
    }
    return true;
  }

  noteRefusedSignIn(cause: string): void {
    const now = performance.now();
    this.health.incidents["sign-in-delayed"]++;
    if (now - this.refusedAt > IN_FORCE_MS) {
      this.connectGap = 0;
      this.log.warn({ cause }, "a broker refused a sign-in for now; trying again on a new connection");
    }
    this.wasSlowed = true;
    this.refusedAt = now;
    this.connectGap = Math.min(this.connectGap + FIRST_GAP_MS, MAX_GAP_MS);
  }

  /** After a refusal, connections are opened one by one, or they would all be refused together again. */
  async untilConnectable(): Promise<void> {
    const now = performance.now();
    if (now - this.refusedAt > IN_FORCE_MS) return;
    const turnAt = Math.max(now, this.nextConnectAt);
    this.nextConnectAt = turnAt + this.connectGap;
    await sleep(turnAt - now);
  }
}
