import { messageOf } from "../errors";
import type { Logger } from "../process/log";
import type { Position, Send, Work } from "./types";
import type { Group } from "./group";

const COMMIT_DELAY_MS = 250;

/** At least once: a unit's records are sent at once, and its positions are committed a little later, with others. */
export class DelayedCommits {
  private readonly finished = new Map<number, Position>();
  private timer: NodeJS.Timeout | undefined;
  private committing: Promise<void> = Promise.resolve();
  private closed = false;

  constructor(
    private readonly group: Group,
    private readonly send: Send,
    private readonly log: Logger,
  ) {}

  async transact(work: Work): Promise<void> {
    const positions = new Map<number, Position>();
    await work({ send: this.send, commit: (partition, position) => positions.set(partition, position) });
    for (const [partition, position] of positions) this.finished.set(partition, position);
    this.commitSoon();
  }

  /** Commits what is left, so that the next owner of a partition repeats nothing. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.committing;
    await this.commit();
  }

  private commitSoon(): void {
    if (this.closed || this.finished.size === 0) return;
    this.timer ??= setTimeout(() => {
      this.committing = this.commit().then(() => {
        this.timer = undefined;
        this.commitSoon();
      });
    }, COMMIT_DELAY_MS);
  }

  private async commit(): Promise<void> {
    const positions = new Map(this.finished);
    if (positions.size === 0) return;
    try {
      await this.group.commit(positions);
      for (const [partition, position] of positions) {
        if (this.finished.get(partition) === position) this.finished.delete(partition);
      }
    } catch (error) {
      this.log.debug({ cause: messageOf(error) }, "a commit failed, so its records may be repeated");
    }
  }
}
