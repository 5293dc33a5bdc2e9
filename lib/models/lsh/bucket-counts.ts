import type { Buckets } from "./buckets";

// When every candidate has a seat, a vote is the sum of the label counts of the post's buckets, and needs no row. Each slot
// of the index gets four cells, which one read of memory fetches. A cell is laid out as an entry is, with the number of a
// set of label counts in place of a row. A slot's cells are filled when it is first used, so opening a model costs nothing.

const CELLS = 4;
/** Small buckets and few classes have few different sets of counts. Past this many, the others go by their rows. */
const MAX_SETS = 4096;

export class BucketCounts {
  private readonly cells: Int32Array;
  /** At `set × classCount + label`. Set 0 is that of no bucket. */
  private readonly counts: Int32Array;
  /** At the same place: the set that one more row of that label makes, or 0 until it is needed. */
  private readonly successors: Int32Array;
  private setCount = 1;
  private readonly slots: Int32Array;

  constructor(
    private readonly buckets: Buckets,
    private readonly labelOf: Uint16Array,
    private readonly classCount: number,
  ) {
    this.cells = new Int32Array(CELLS * (buckets.starts.length - 1));
    this.counts = new Int32Array(Math.min(MAX_SETS, 2 ** buckets.rowBits) * classCount);
    this.successors = new Int32Array(this.counts.length);
    this.slots = new Int32Array(buckets.bands + 1);
  }

  /** Sets `totals` to the number of collisions with rows of each label, given one key in each band. */
  sum(keys: Int32Array, totals: Int32Array): void {
    const { buckets, cells, counts, slots, classCount } = this;
    const { rowBits } = buckets;
    for (let label = 0; label < classCount; label++) totals[label] = 0;
    for (let band = 0; band < keys.length; band++) slots[band] = buckets.slotOf(band, keys[band]);
    // No read in this loop waits for another, so their cache misses overlap. It is stored only so that it is not dropped.
    let read = 0;
    for (let band = 0; band < keys.length; band++) read ^= cells[CELLS * slots[band]];
    slots[keys.length] = read;
    for (let band = 0; band < keys.length; band++) {
      const mark = keys[band] << rowBits;
      const cell = CELLS * slots[band];
      if (cells[cell] === 0 && !this.fill(slots[band])) {
        this.addRows(slots[band], mark, totals);
        continue;
      }
      const last = cells[cell + 3];
      const set =
        setIfMarked(cells[cell] ^ mark, rowBits) |
        setIfMarked(cells[cell + 1] ^ mark, rowBits) |
        setIfMarked(cells[cell + 2] ^ mark, rowBits) |
        setIfMarked(last ^ mark, rowBits);
      for (let label = 0; label < classCount; label++) totals[label] += counts[set * classCount + label];
      // A bucket that is not among the cells of a full slot may still be there.
      if ((set | Number(last === 0)) === 0) this.addRows(slots[band], mark, totals);
    }
  }

  /** Gives the slot's first buckets a cell each. When the sets run out, it leaves none filled and returns false. */
  private fill(slot: number): boolean {
    const { cells, counts, successors, classCount } = this;
    const { starts, entries, rowBits } = this.buckets;
    const rowMask = ~(-1 << rowBits);
    const end = CELLS * (slot + 1);
    for (let at = starts[slot]; at < starts[slot + 1]; at++) {
      const mark = entries[at] & ~rowMask;
      let cell = CELLS * slot;
      while (cell < end && cells[cell] !== 0 && (cells[cell] & ~rowMask) !== mark) cell++;
      if (cell === end) continue;
      const from = (cells[cell] & rowMask) * classCount;
      const label = this.labelOf[entries[at] & rowMask];
      if (successors[from + label] === 0) {
        const to = this.setCount * classCount;
        if (to === counts.length) {
          cells.fill(0, end - CELLS, end);
          return false;
        }
        counts.copyWithin(to, from, from + classCount)[to + label]++;
        successors[from + label] = this.setCount++;
      }
      cells[cell] = mark | successors[from + label];
    }
    return true;
  }

  private addRows(slot: number, mark: number, totals: Int32Array): void {
    const { starts, entries, rowBits } = this.buckets;
    for (let at = starts[slot]; at < starts[slot + 1]; at++) {
      if ((entries[at] ^ mark) >>> rowBits === 0) totals[this.labelOf[entries[at] ^ mark]]++;
    }
  }
}

/** `difference` if the marks cancelled out in it, and otherwise 0, with no branch to mispredict. */
function setIfMarked(difference: number, rowBits: number): number {
  return difference & (((difference >>> rowBits) - 1) >> 31);
}
