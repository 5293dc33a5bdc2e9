import { gather, sortByKey } from "../../arrays/ordering";
import { tally } from "../../arrays/tally";

/** Rows grouped by key. Group g has the key `keys[g]`, and the rows from `starts[g]` up to `starts[g + 1]`. */
export interface KeyGroups {
  /** Rising, read as unsigned. */
  keys: Int32Array;
  starts: Int32Array;
  /** Within a group, in the order given. The next call reuses the array. */
  rows: Int32Array;
}

/** Groups the same rows by one set of well-mixed keys after another. Keys repeat a lot, so only distinct ones are sorted. */
export class KeyGrouper {
  /** Open addressing, at most half full: pairs of a key and a count, which later becomes the next position in `grouped`. */
  private table = new Int32Array(1024);
  private readonly placeOf: Int32Array;
  private readonly grouped: Int32Array;

  constructor(private readonly rows: Int32Array) {
    this.placeOf = new Int32Array(rows.length);
    this.grouped = new Int32Array(rows.length);
  }

  group(rowKeys: Int32Array): KeyGroups {
    const filled = this.count(rowKeys);
    const { table, rows, placeOf, grouped } = this;
    const { keys, order } = sortByKey(gather(table, filled));
    const starts = new Int32Array(keys.length + 1);
    for (let group = 0; group < keys.length; group++) {
      const place = filled[order[group]] + 1;
      starts[group + 1] = starts[group] + table[place];
      table[place] = starts[group];
    }
    for (let at = 0; at < rows.length; at++) grouped[table[placeOf[at] + 1]++] = rows[at];
    return { keys, starts, rows: grouped };
  }

  /** Gives the places that it filled, in a table that it doubles until it stays under half full. */
  private count(rowKeys: Int32Array): Int32Array {
    for (;;) {
      const filled = new Int32Array(this.table.length / 4);
      const distinct = tally(rowKeys, this.table.fill(0), this.placeOf, filled);
      if (distinct < filled.length) return filled.subarray(0, distinct);
      this.table = new Int32Array(2 * this.table.length);
    }
  }
}
