import type { FetchedBatch } from "./fetched";

type EpochRange = Pick<FetchedBatch, "epoch" | "firstOffset" | "lastOffset">;

/**
 * What ties offsets to records. An offset is used again when a topic is made anew, which gives it a new id, and when a
 * log is cut back, after which another leader epoch writes it (KIP-320).
 */
export class LogIdentity {
  /** By partition, oldest first. */
  private readonly epochs = new Map<number, EpochRange[]>();

  constructor(public topicId?: string) {}

  note(partition: number, { epoch, firstOffset, lastOffset }: EpochRange): void {
    if (epoch < 0) return;
    const ranges = this.epochs.get(partition) ?? [];
    const latest = ranges.at(-1);
    if (latest?.epoch === epoch) latest.lastOffset = Math.max(latest.lastOffset, lastOffset);
    else this.epochs.set(partition, [...ranges, { epoch, firstOffset, lastOffset }]);
  }

  /** Of the record before `offset`, if that is known. */
  epochBefore(partition: number, offset: number): number | undefined {
    return this.epochs.get(partition)?.find((range) => range.firstOffset < offset && offset <= range.lastOffset + 1)
      ?.epoch;
  }

  forgetFrom(partition: number, offset: number): void {
    const kept = (this.epochs.get(partition) ?? []).filter(({ firstOffset }) => firstOffset < offset);
    for (const range of kept) range.lastOffset = Math.min(range.lastOffset, offset - 1);
    this.epochs.set(partition, kept);
  }
}
