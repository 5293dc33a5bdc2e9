import { damaged, type SectionReader, type Sections } from "../models/file/sections";
import { gather, sortByKey } from "../models/ordering";
import { withRoom } from "./growing";

const SECTION = "features.vocabulary";
const LOAD = 0.6;
const SPREAD = 0x9e3779b1;
/** Ids are counted in parts of about this many, whose tables fit the processor's cache. */
const PART_SIZE = 1 << 16;

/** Feature ids and their columns, in an open-addressed table of (id, column + 1) pairs that is saved as it stands. */
export class Vocabulary {
  private readonly slotsPerHash: number;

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
      const at = vocabulary.find(ids[column]);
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

  /** -1 for an unknown id. */
  columnOf(id: number): number {
    return this.table[this.find(id) + 1] - 1;
  }

  /** `columnOf` for the ids from `start` up to `end`, written to the start of `columns`. */
  columnsOf(ids: Int32Array, start: number, end: number, columns: Int32Array): void {
    // A first loop with no branch fetches every slot, so that the cache misses overlap instead of following each other.
    for (let at = start; at < end; at++) columns[at - start] = this.table[this.home(ids[at])];
    for (let at = start; at < end; at++) columns[at - start] = this.columnOf(ids[at]);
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
    let fetched = new Int32Array(256);
    return (ids, count) => {
      fetched = withRoom(fetched, count);
      for (let at = 0; at < count; at++) fetched[at] = table[copy.home(ids[at])];
      let sum = 0;
      let known = 0;
      for (let at = 0; at < count; at++) {
        const place = copy.find(ids[at]) + 1;
        sum += slotWeights[place];
        known |= table[place];
      }
      return known === 0 ? NaN : sum;
    };
  }

  private home(id: number): number {
    return ((Math.imul(id, SPREAD) >>> 0) * this.slotsPerHash) << 1;
  }

  private find(id: number): number {
    const { table } = this;
    let at = this.home(id);
    while (table[at] !== id && table[at + 1] !== 0) at = at + 2 === table.length ? 0 : at + 2;
    return at;
  }
}

export interface Counted {
  ids: Int32Array;
  counts: Int32Array;
}

/** The ids that occur `least` times or more, commonest first. */
export function countIds(occurrences: Int32Array, least: number): Counted {
  const { parted, starts } = partition(occurrences);
  let [ids, counts, size] = [new Int32Array(1024), new Int32Array(1024), 0];
  let table = new Int32Array(0);
  for (let part = 0; part + 1 < starts.length; part++) {
    const members = parted.subarray(starts[part], starts[part + 1]);
    const length = 2 ** (34 - Math.clz32(members.length));
    table = withRoom(table, length).fill(0, 0, length);
    const filled = tally(members, table.subarray(0, length));
    ids = withRoom(ids, size + filled.length);
    counts = withRoom(counts, size + filled.length);
    for (let at = 0; at < filled.length; at++) {
      ids[size] = table[filled[at]];
      counts[size] = table[filled[at] + 1];
      if (counts[size] >= least) size++;
    }
  }
  const { order } = sortByKey(counts.subarray(0, size).map((count) => ~count));
  return { ids: gather(ids, order), counts: gather(counts, order) };
}

/** Groups ids by their top bits. */
function partition(ids: Int32Array): { parted: Int32Array; starts: Int32Array } {
  const shift = Math.min(31, Math.clz32(ids.length / PART_SIZE));
  const starts = new Int32Array(2 ** (32 - shift) + 1);
  for (let at = 0; at < ids.length; at++) starts[(ids[at] >>> shift) + 1]++;
  for (let part = 1; part < starts.length; part++) starts[part] += starts[part - 1];
  const next = starts.slice();
  const parted = new Int32Array(ids.length);
  for (let at = 0; at < ids.length; at++) parted[next[ids[at] >>> shift]++] = ids[at];
  return { parted, starts };
}

/** Counts `ids` into a table of (id, count) pairs. Gives the places that it filled, written over `ids`. */
function tally(ids: Int32Array, table: Int32Array): Int32Array {
  const mask = table.length - 2;
  let distinct = 0;
  for (let at = 0; at < ids.length; at++) {
    const id = ids[at];
    let place = ((id ^ (id >>> 15)) << 1) & mask;
    while (table[place] !== id && table[place + 1] !== 0) place = (place + 2) & mask;
    table[place] = id;
    if (table[place + 1]++ === 0) ids[distinct++] = place;
  }
  return ids.subarray(0, distinct);
}
