import { CorpusBuilder, type Corpus } from "../../lib/features/corpus";
import type { FeaturizedPost } from "../../lib/pipeline/codecs/lane";
import type { Marker } from "../../schemas/records";

const PAGE_BITS = 12;

/** One replay of a corpus, while its rows arrive. */
export class OpenCorpus {
  rowCount = 0;
  lastHeardAt: number;
  private readonly rows = new CorpusBuilder();
  /** Why the rows cannot make a corpus. It is told at the seal, as one failure and not one for each row. */
  private fault: Error | undefined;
  private readonly opened = new Set<number>();
  private readonly sealed = new Set<number>();
  /** Which rows have come, in pages, so that a wild index costs one page and not gigabytes. */
  private readonly seen = new Map<number, Uint8Array>();

  constructor(
    readonly opening: Marker,
    now: number,
  ) {
    this.lastHeardAt = now;
  }

  /** A seal counts only after its partition's opening: without that, rows before it may have been missed. */
  mark({ kind, partition }: Marker): void {
    if (kind === "opening") this.opened.add(partition);
    else if (this.opened.has(partition)) this.sealed.add(partition);
  }

  isComplete(): boolean {
    return this.sealed.size >= this.opening.partitions;
  }

  /** False for a row that has come before. */
  add(index: number, { post, features }: FeaturizedPost, label: string): boolean {
    let page = this.seen.get(index >> PAGE_BITS);
    if (page === undefined) this.seen.set(index >> PAGE_BITS, (page = new Uint8Array(1 << PAGE_BITS)));
    const position = index & (page.length - 1);
    if (page[position] === 1) return false;
    page[position] = 1;
    this.rowCount++;
    try {
      if (this.fault === undefined) this.rows.add(features, label, post.text);
    } catch (error) {
      this.fault = error as Error;
    }
    return true;
  }

  finish(): Corpus {
    if (this.fault !== undefined) throw this.fault;
    return this.rows.finish();
  }
}
