import { retry } from "../net/back-off";
import { withDeadline } from "../process/waiting";
import type { Client } from "./client";
import type { Position, Send, Work } from "./types";
import type { Group } from "./group";
import { errorType, isLasting, rootCause, within } from "./outage";

const COMMIT_DELAY_MS = 250;
const LAST_COMMIT_MS = 3000;
/** The group has moved on, so no later try can succeed. */
const TOO_LATE = /UNKNOWN_MEMBER_ID|ILLEGAL_GENERATION|REBALANCE_IN_PROGRESS/;

/** Work was written, but its positions were not committed. */
export class UncommittedError extends Error {}

/** At least once: a unit's records are sent at once, and its positions are committed a little later, with others. */
export class DelayedCommits {
  private readonly finished = new Map<number, Position>();
  private timer: NodeJS.Timeout | undefined;
  private committing: Promise<void> = Promise.resolve();
  private closed = false;
  private isFailing = false;

  constructor(
    private readonly group: Group,
    private readonly send: Send,
    private readonly client: Client,
  ) {}

  async transact(work: Work): Promise<void> {
    const positions = new Map<number, Position>();
    await work({ send: this.send, commit: (partition, position) => positions.set(partition, position) });
    if (this.closed) return;
    for (const [partition, position] of positions) this.finished.set(partition, position);
    this.commitSoon();
  }

  /** Commits what is left, so that the next owner of a partition repeats nothing. Else throws `UncommittedError`. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    const mayPass = (error: unknown): boolean => !isLasting(error) && !TOO_LATE.test(errorType(error));
    const last = this.committing.then(() => retry(() => this.commit(), within(LAST_COMMIT_MS, mayPass)));
    await withDeadline(last, 2 * LAST_COMMIT_MS, "no answer").catch((error: unknown) => {
      this.noteFailure(error);
      const { groupId } = this.group.generation;
      throw new UncommittedError(
        `could not commit the last offsets of ${groupId}, so some records will be repeated: ${rootCause(error).message}`,
      );
    });
  }

  /** Forgets positions that no longer mean anything. */
  discard(): void {
    this.closed = true;
    this.finished.clear();
  }

  private commitSoon(): void {
    if (this.closed || this.finished.size === 0) return;
    this.timer ??= setTimeout(() => {
      this.committing = this.commit()
        .catch((error: unknown) => this.noteFailure(error))
        .then(() => {
          this.timer = undefined;
          this.commitSoon();
        });
    }, COMMIT_DELAY_MS);
  }

  private async commit(): Promise<void> {
    const positions = new Map(this.finished);
    if (positions.size === 0) return;
    await this.group.commit(positions);
    this.isFailing = false;
    for (const [partition, position] of positions) {
      if (this.finished.get(partition) === position) this.finished.delete(partition);
    }
  }

  private noteFailure(error: unknown): void {
    if (this.isFailing) return;
    this.isFailing = true;
    this.client.health.incidents["commit-failed"]++;
    const details = { group: this.group.generation.groupId, cause: rootCause(error).message };
    this.client.log.warn(details, "a commit failed; unless a later one succeeds, its records will be repeated");
  }
}
