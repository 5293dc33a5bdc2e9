import type { Marker } from "../../schemas/records";
import type { Envelope, FeaturizedPost } from "../../lib/pipeline/codecs/lane";
import { OpenCorpus } from "./open-corpus";

const MAX_REMEMBERED_RUNS = 1000;

export type RowOutcome = "ok" | "no-label" | "repeated-row" | "no-open-corpus";

/**
 * Sorts the rows of interleaved corpora, and knows how far each partition may be committed: never past the opening of
 * a corpus whose model is not yet published, so that a builder that takes over reads all of it again.
 */
export class Collector {
  private readonly open = new Map<string, OpenCorpus>();
  /** By run, then partition: the offset of its opening. */
  private readonly holds = new Map<string, Map<number, number>>();
  /** Runs that were sealed or given up. What still comes for them is a repeat. */
  private readonly closed = new Set<string>();

  constructor(private readonly now: () => number = Date.now) {}

  addRow({ item, row }: Envelope<FeaturizedPost>): RowOutcome {
    const corpus = row === null ? undefined : this.open.get(row.run);
    if (row === null || corpus === undefined) return "no-open-corpus";
    if (item.post.label === null) return "no-label";
    corpus.lastHeardAt = this.now();
    return corpus.add(row.index, item, item.post.label) ? "ok" : "repeated-row";
  }

  /** Gives the corpus that this marker completes, if any. It holds its offsets until `release`. */
  addMarker(marker: Marker, partition: number, offset: number): OpenCorpus | undefined {
    const { run, kind } = marker;
    if (this.closed.has(run) || (kind === "seal" && !this.open.has(run))) return undefined;
    const corpus = this.open.get(run) ?? new OpenCorpus(marker, this.now());
    const holds = this.holds.get(run) ?? new Map<number, number>();
    this.open.set(run, corpus);
    this.holds.set(run, holds.set(partition, holds.get(partition) ?? offset));
    corpus.lastHeardAt = this.now();
    corpus.mark(marker);
    if (!corpus.isComplete()) return undefined;
    this.close(run);
    return corpus;
  }

  /** Unsealed corpora that were silent for `timeout`. */
  silent(timeout: number): OpenCorpus[] {
    return [...this.open.values()].filter((corpus) => this.now() - corpus.lastHeardAt > timeout);
  }

  /** Unsealed corpora of the same name that opened before this one, which is their rerun. */
  supersededBy({ opening }: OpenCorpus): OpenCorpus[] {
    const runs = [...this.holds.keys()];
    const earlier = runs.slice(0, runs.indexOf(opening.run)).flatMap((run) => this.open.get(run) ?? []);
    return earlier.filter((corpus) => corpus.opening.corpus === opening.corpus);
  }

  /** Lets go of a run's rows and offsets: its model is published, or never will be. */
  release(run: string): void {
    this.close(run);
    this.holds.delete(run);
  }

  /** Reading starts again from the committed offsets, which another member may have moved. Sealed runs stay held. */
  rewind(): void {
    for (const run of this.open.keys()) this.holds.delete(run);
    this.open.clear();
  }

  /** How far each partition may be committed, given how far it has been read. */
  committable(read: ReadonlyMap<number, number>): Map<number, number> {
    const offsets = new Map(read);
    for (const holds of this.holds.values()) {
      for (const [partition, offset] of offsets)
        offsets.set(partition, Math.min(offset, holds.get(partition) ?? offset));
    }
    return offsets;
  }

  rowsHeld(): number {
    return [...this.open.values()].reduce((sum, corpus) => sum + corpus.rowCount, 0);
  }

  private close(run: string): void {
    this.open.delete(run);
    this.closed.add(run);
    if (this.closed.size > MAX_REMEMBERED_RUNS) this.closed.delete(this.closed.values().next().value as string);
  }
}
