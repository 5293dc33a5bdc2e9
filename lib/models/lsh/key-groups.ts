import { gather, sortByKey } from "../../arrays/ordering";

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
    let filled: Int32Array | undefined;
    while ((filled = this.count(rowKeys)) === undefined) this.table = new Int32Array(2 * this.table.length);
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

  /** Gives the places that it filled, or undefined if the table is too small. */
  private count(rowKeys: Int32Array): Int32Array | undefined {
    const { placeOf } = this;
    const table = this.table.fill(0);
    const mask = table.length - 2;
    const filled = new Int32Array(table.length / 4);
    let distinct = 0;
    for (let at = 0; at < rowKeys.length; at++) {
      const key = rowKeys[at];
      let place = ((key ^ (key >>> 15)) << 1) & mask;
      while (table[place] !== key && table[place + 1] !== 0) place = (place + 2) & mask;
      placeOf[at] = place;
      if (table[place + 1]++ > 0) continue;
      if (distinct === filled.length) return undefined;
      table[place] = key;
      filled[distinct++] = place;
    }
    return filled.subarray(0, distinct);
  }
}
