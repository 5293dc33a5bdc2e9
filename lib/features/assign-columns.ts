import { withRoom } from "../arrays/growing";
import { gather, sortByKey } from "../arrays/ordering";
import { tally } from "../arrays/tally";

// A corpus has tens of millions of occurrences, and a cache miss for each would be most of its training time. So they are
// parted by their top bits, counted and numbered one part at a time, and dealt back to their places.

/** The table of a part of about this many fits the processor's cache. */
const PART_SIZE = 1 << 16;
const MIN_SHIFT = 16;
const NO_COLUMN = -1;

/** By column. */
export interface Counted {
  ids: Int32Array;
  counts: Int32Array;
}

/**
 * Gives a column to each id that occurs `least` times or more, commonest first, up to `most` columns. Each occurrence is
 * replaced by its column, or by -1.
 */
export function assignColumns(occurrences: Int32Array, least = 1, most = Infinity): Counted {
  const shift = shiftFor(occurrences.length);
  const starts = partStarts(occurrences, shift);
  const parted = new Int32Array(occurrences.length);
  let next = starts.slice();
  for (let at = 0; at < parted.length; at++) parted[next[occurrences[at] >>> shift]++] = occurrences[at];

  const { ids, counts } = numberParts(parted, starts, least);
  const order = commonestFirst(counts, most);
  const columnOf = new Int32Array(ids.length + 1).fill(NO_COLUMN);
  for (let column = 0; column < order.length; column++) columnOf[order[column] + 1] = column;
  for (let at = 0; at < parted.length; at++) parted[at] = columnOf[parted[at]];

  next = starts.slice();
  for (let at = 0; at < parted.length; at++) occurrences[at] = parted[next[occurrences[at] >>> shift]++];
  return { ids: gather(ids, order), counts: gather(counts, order) };
}

/** Ids that are made anew whenever they are asked for. */
export interface IdRows {
  rowCount: number;
  idsAt(row: number): { ids: Int32Array; size: number };
}

/** The columns that `assignColumns` would give, from several passes that each hold about `atOnce` occurrences. */
export function countColumns(
  rows: IdRows,
  { least, most, atOnce }: Record<"least" | "most" | "atOnce", number>,
): Counted {
  const finest = new Float64Array(2 ** (32 - MIN_SHIFT));
  for (let row = 0; row < rows.rowCount; row++) {
    const { ids, size } = rows.idsAt(row);
    for (let at = 0; at < size; at++) finest[ids[at] >>> MIN_SHIFT]++;
  }
  const total = finest.reduce((sum, count) => sum + count, 0);
  const shift = shiftFor(total);
  const sizes = new Int32Array(2 ** (32 - shift));
  finest.forEach((count, part) => (sizes[part >>> (shift - MIN_SHIFT)] += count));

  const share = total / Math.ceil(total / atOnce);
  const parted = new Int32Array(Math.ceil(share || 0) + sizes.reduce((largest, size) => Math.max(largest, size)));
  let [ids, counts, size] = [new Int32Array(0), new Int32Array(0), 0];
  for (let first = 0; first < sizes.length;) {
    const starts = [0];
    do starts.push(starts[starts.length - 1] + sizes[first + starts.length - 1]);
    while (starts[starts.length - 1] < share && first + starts.length <= sizes.length);
    dealParts(rows, shift, first, Int32Array.from(starts.slice(0, -1)), parted);
    const found = numberParts(parted, Int32Array.from(starts), least);
    (ids = withRoom(ids, size + found.ids.length)).set(found.ids, size);
    (counts = withRoom(counts, size + found.ids.length)).set(found.counts, size);
    size += found.ids.length;
    first += starts.length - 1;
  }
  const order = commonestFirst(counts.subarray(0, size), most);
  return { ids: gather(ids, order), counts: gather(counts, order) };
}

/** Writes the occurrences of the parts from `first` on to `parted`, each part from its place in `next`. */
function dealParts(rows: IdRows, shift: number, first: number, next: Int32Array, parted: Int32Array): void {
  for (let row = 0; row < rows.rowCount; row++) {
    const { ids, size } = rows.idsAt(row);
    for (let at = 0; at < size; at++) {
      const part = (ids[at] >>> shift) - first;
      if (part >>> 0 < next.length) parted[next[part]++] = ids[at];
    }
  }
}

/** An id's part is the id shifted by this much. */
function shiftFor(occurrenceCount: number): number {
  return Math.max(MIN_SHIFT, Math.min(31, Math.clz32(occurrenceCount / PART_SIZE)));
}

function commonestFirst(counts: Int32Array, most: number): Int32Array {
  return sortByKey(counts.map((count) => ~count)).order.subarray(0, most);
}

function partStarts(ids: Int32Array, shift: number): Int32Array {
  const starts = new Int32Array(2 ** (32 - shift) + 1);
  for (let at = 0; at < ids.length; at++) starts[(ids[at] >>> shift) + 1]++;
  for (let part = 1; part < starts.length; part++) starts[part] += starts[part - 1];
  return starts;
}

/** Lists the ids that occur `least` times or more, and replaces each by 1 + its position in that list, or by 0. */
function numberParts(parted: Int32Array, starts: Int32Array, least: number): Counted {
  let [ids, counts, size] = [new Int32Array(1024), new Int32Array(1024), 0];
  let [table, filled] = [new Int32Array(0), new Int32Array(0)];
  for (let part = 0; part + 1 < starts.length; part++) {
    const members = parted.subarray(starts[part], starts[part + 1]);
    const length = 2 ** (34 - Math.clz32(members.length));
    table = withRoom(table, length).fill(0, 0, length);
    filled = withRoom(filled, members.length);
    const distinct = tally(members, table.subarray(0, length), members, filled);
    ids = withRoom(ids, size + distinct);
    counts = withRoom(counts, size + distinct);
    for (let at = 0; at < distinct; at++) {
      ids[size] = table[filled[at]];
      counts[size] = table[filled[at] + 1];
      table[filled[at]] = counts[size] >= least ? ++size : 0;
    }
    for (let at = 0; at < members.length; at++) members[at] = table[members[at]];
  }
  return { ids: ids.subarray(0, size), counts: counts.subarray(0, size) };
}
