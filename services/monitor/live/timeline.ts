import type { History } from "../../../web/browser/messages";
import { MAX_LABELS } from "./label-slots";

/** Posts per label over the last `length` steps of time, in a ring. Times are in seconds. */
export class Timeline {
  private readonly counts: Float64Array;
  /** Which step each row of `counts` holds now. */
  private readonly steps: Float64Array;

  constructor(
    private readonly stepSeconds: number,
    private readonly length: number,
    private readonly startedAt: number,
  ) {
    this.counts = new Float64Array(length * MAX_LABELS);
    this.steps = new Float64Array(length);
  }

  add(now: number, countPerLabel: Float64Array): void {
    const step = Math.floor(now / this.stepSeconds);
    const row = step % this.length;
    if (this.steps[row] !== step) this.counts.fill(0, row * MAX_LABELS, (row + 1) * MAX_LABELS);
    this.steps[row] = step;
    for (let slot = 0; slot < MAX_LABELS; slot++) this.counts[row * MAX_LABELS + slot] += countPerLabel[slot];
  }

  /** A step that is only partly watched is divided by that part, and left out while the part is under a second. */
  history(now: number, labelCount: number): History {
    const history: History = { times: [], rates: Array.from({ length: labelCount }, () => []) };
    const last = Math.floor(now / this.stepSeconds);
    for (let step = last - this.length + 1; step <= last; step++) {
      const start = step * this.stepSeconds;
      const watched = Math.min(start + this.stepSeconds, now) - Math.max(start, Math.floor(this.startedAt));
      if (watched < 1) continue;
      const row = step % this.length;
      history.times.push(start);
      history.rates.forEach((rates, slot) => {
        const count = this.steps[row] === step ? this.counts[row * MAX_LABELS + slot] : 0;
        rates.push(Number((count / watched).toPrecision(6)));
      });
    }
    return history;
  }
}
