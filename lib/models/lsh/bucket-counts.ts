import type { Buckets } from "./buckets";

// When every candidate has a seat, a vote is the sum of the label counts of the post's buckets, and needs no row. Those
// counts are worked out when a model is opened. Each slot of the index gets four cells, which one read of memory fetches.
// A cell is laid out as an entry is, with the number of a set of label counts in place of a row.

const CELLS = 4;
/** Small buckets and few classes have few different sets of counts. With more, the table would not pay. */
const MAX_COUNT_VALUES = 1 << 16;

export class BucketCounts {
  private readonly slots: Int32Array;

  private constructor(
    private readonly buckets: Buckets,
    private readonly labelOf: Uint16Array,
    private readonly cells: Int32Array,
    /** At `set × classCount + label`. Set 0 is that of no bucket. */
    private readonly counts: Int32Array,
  ) {
    this.slots = new Int32Array(buckets.bands + 1);
  }

  /** Undefined when the buckets have too many different sets of counts. */
  static of(buckets: Buckets, labelOf: Uint16Array, classCount: number): BucketCounts | undefined {
    const { starts, entries, rowBits } = buckets;
    const rowMask = 2 ** rowBits - 1;
    const maxSets = Math.min(rowMask + 1, Math.floor(MAX_COUNT_VALUES / classCount));
    const cells = new Int32Array(CELLS * (starts.length - 1));
    const counts = new Int32Array(maxSets * classCount);
    /** At `set × classCount + label`: the set that one more row of that label makes, or 0 until it is needed. */
    const successors = new Int32Array(counts.length);
    // Fetched in a loop of their own, the labels' cache misses overlap.
    const labels = new Uint16Array(entries.length);
    for (let at = 0; at < entries.length; at++) labels[at] = labelOf[entries[at] & rowMask];
    let setCount = 1;
    for (let slot = 0; slot + 1 < starts.length; slot++) {
      const end = CELLS * (slot + 1);
      for (let at = starts[slot]; at < starts[slot + 1]; at++) {
        const mark = entries[at] & ~rowMask;
        let cell = CELLS * slot;
        while (cell < end && cells[cell] !== 0 && (cells[cell] & ~rowMask) !== mark) cell++;
        if (cell === end) continue;
        const first = (cells[cell] & rowMask) * classCount;
        if (successors[first + labels[at]] === 0) {
          if (setCount === maxSets) return undefined;
          counts.copyWithin(setCount * classCount, first, first + classCount)[setCount * classCount + labels[at]]++;
          successors[first + labels[at]] = setCount++;
        }
        cells[cell] = mark | successors[first + labels[at]];
      }
    }
    return new BucketCounts(buckets, labelOf, cells, counts);
  }

  /** Sets `totals` to the number of collisions with rows of each label, given one key in each band. */
  sum(keys: Int32Array, totals: Int32Array): void {
    const { buckets, cells, counts, slots } = this;
    const { rowBits } = buckets;
    const classCount = totals.length;
    for (let label = 0; label < classCount; label++) totals[label] = 0;
    for (let band = 0; band < keys.length; band++) slots[band] = buckets.slotOf(band, keys[band]);
    // No read in this loop waits for another, so their cache misses overlap. It is stored only so that it is not dropped.
    let read = 0;
    for (let band = 0; band < keys.length; band++) read ^= cells[CELLS * slots[band]];
    slots[keys.length] = read;
    for (let band = 0; band < keys.length; band++) {
      const mark = keys[band] << rowBits;
      const cell = CELLS * slots[band];
      const last = cells[cell + 3];
      const set =
        setIfMarked(cells[cell] ^ mark, rowBits) |
        setIfMarked(cells[cell + 1] ^ mark, rowBits) |
        setIfMarked(cells[cell + 2] ^ mark, rowBits) |
        setIfMarked(last ^ mark, rowBits);
      for (let label = 0; label < classCount; label++) totals[label] += counts[set * classCount + label];
      if ((set | Number(last === 0)) === 0) this.addRows(slots[band], mark, totals);
    }
  }

  /** For a bucket that may have found no cell, because its slot is full. */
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
