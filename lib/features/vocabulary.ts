import { damaged, type SectionReader, type Sections } from "../arrays/sections";

const SECTION = "features.vocabulary";
const LOAD = 0.6;
const SPREAD = 0x9e3779b1;

/** Feature ids and their columns, in an open-addressed table of (id, column + 1) pairs that is saved as it stands. */
export class Vocabulary {
  private readonly slotsPerHash: number;
  private homes = new Int32Array(256);

  private constructor(
    private readonly table: Int32Array,
    readonly size: number,
  ) {
    this.slotsPerHash = table.length / 2 / 2 ** 32;
  }

  /** Column c goes to `ids[c]`. Earlier ids are found sooner. */
  static of(ids: Int32Array): Vocabulary {
    const table = new Int32Array(2 * (Math.ceil(ids.length / LOAD) + 1));
    const vocabulary = new Vocabulary(table, ids.length);
    for (let column = 0; column < ids.length; column++) {
      const at = find(table, ids[column], vocabulary.home(ids[column]));
      table[at] = ids[column];
      table[at + 1] = column + 1;
    }
    return vocabulary;
  }

  static read(sections: SectionReader): Vocabulary {
    const table = sections.get(SECTION, "i32");
    let size = 0;
    let largest = 0;
    for (let at = 1; at < table.length; at += 2) {
      size += table[at] === 0 ? 0 : 1;
      largest = Math.max(largest, table[at] >>> 0);
    }
    // A search ends at an empty slot, so there must be one.
    if (table.length % 2 !== 0 || size >= table.length / 2 || largest !== size)
      throw damaged("its vocabulary is broken");
    return new Vocabulary(table, size);
  }

  sections(): Sections {
    return { [SECTION]: this.table };
  }

  /** The ids of the first `count` columns, or of all. */
  firstIds(count: number): Int32Array {
    const { table } = this;
    const ids = new Int32Array(Math.min(count, this.size));
    for (let at = 1; at < table.length; at += 2) {
      if (table[at] > 0 && table[at] <= ids.length) ids[table[at] - 1] = table[at - 1];
    }
    return ids;
  }

  /** -1 for an unknown id. */
  columnOf(id: number): number {
    return this.table[find(this.table, id, this.home(id)) + 1] - 1;
  }

  /** Writes the columns of the first `count` ids, with -1 for an unknown one. */
  columnsOf(ids: Int32Array, count: number, columns: Int32Array): void {
    const { table } = this;
    const homes = this.fetch(ids, count);
    for (let at = 0; at < count; at++) columns[at] = table[find(table, ids[at], homes[at]) + 1] - 1;
  }

  /**
   * Gives a function that sums the weights of the known ids among the first `count`, or NaN if none is known. It works on a
   * copy of the table with each weight in its column's place, so that a feature costs one cache miss and not two.
   */
  summing(weights: Float32Array): (ids: Int32Array, count: number) => number {
    const table = this.table.slice();
    const slotWeights = new Float32Array(table.buffer);
    // Zero bits mark an empty slot, and a negative zero has one set.
    for (let at = 1; at < table.length; at += 2) if (table[at] !== 0) slotWeights[at] = weights[table[at] - 1] || -0;
    const copy = new Vocabulary(table, this.size);
    return (ids, count) => copy.sum(slotWeights, ids, count);
  }

  private sum(slotWeights: Float32Array, ids: Int32Array, count: number): number {
    const { table } = this;
    const homes = this.fetch(ids, count);
    let sum = 0;
    let known = 0;
    for (let at = 0; at < count; at++) {
      const place = find(table, ids[at], homes[at]) + 1;
      sum += slotWeights[place];
      known |= table[place];
    }
    return known === 0 ? NaN : sum;
  }

  /** Gives the place where each id's search starts, and reads it, in a loop so short that the cache misses overlap. */
  private fetch(ids: Int32Array, count: number): Int32Array {
    if (count >= this.homes.length) this.homes = new Int32Array(2 * count);
    const { table, homes } = this;
    for (let at = 0; at < count; at++) homes[at] = this.home(ids[at]);
    let read = 0;
    for (let at = 0; at < count; at++) read ^= table[homes[at]];
    // Stored only so that the compiler keeps the reads.
    homes[count] = read;
    return homes;
  }

  private home(id: number): number {
    return ((Math.imul(id, SPREAD) >>> 0) * this.slotsPerHash) << 1;
  }
}

/** The place of `id`, or else the empty one where it belongs. */
function find(table: Int32Array, id: number, home: number): number {
  let at = home;
  while (table[at] !== id && table[at + 1] !== 0) at = at + 2 === table.length ? 0 : at + 2;
  return at;
}
