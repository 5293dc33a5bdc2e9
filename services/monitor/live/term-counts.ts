import { detach } from "../../../lib/format/clip";

/** Counts the frequent terms of an endless stream in bounded memory: when full, it forgets the rarer half. */
export class TermCounts {
  private counts = new Map<string, number>();
  /** Every occurrence, of forgotten terms too. */
  total = 0;

  constructor(private readonly capacity: number) {}

  add(term: string): void {
    const count = this.counts.get(term);
    this.total++;
    if (count !== undefined) return void this.counts.set(term, count + 1);
    if (this.counts.size >= this.capacity) this.counts = new Map(this.top(this.capacity / 2));
    this.counts.set(detach(term), 1);
  }

  countOf(term: string): number {
    return this.counts.get(term) ?? 0;
  }

  top(length: number): [term: string, count: number][] {
    return [...this.counts].sort((one, other) => other[1] - one[1]).slice(0, length);
  }

  /** Makes all that has been counted weigh less than what comes next. */
  fade(factor: number): void {
    this.total *= factor;
    for (const [term, count] of this.counts) this.counts.set(term, count * factor);
  }
}
