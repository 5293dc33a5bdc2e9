import { withRoom } from "../arrays/growing";
import { gather, sortByKey } from "../arrays/ordering";
import { tally } from "../arrays/tally";

// A corpus has tens of millions of occurrences, and a cache miss for each would be most of its training time. So they are
// parted by their top bits, counted and numbered one part at a time, and dealt back to their places.

/** The table of a part of about this many fits the processor's cache. */
const PART_SIZE = 1 << 16;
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
  const shift = Math.min(31, Math.clz32(occurrences.length / PART_SIZE));
  const starts = partStarts(occurrences, shift);
  const parted = new Int32Array(occurrences.length);
  let next = starts.slice();
  for (let at = 0; at < parted.length; at++) parted[next[occurrences[at] >>> shift]++] = occurrences[at];

  const { ids, counts } = numberParts(parted, starts, least);
  const order = sortByKey(counts.map((count) => ~count)).order.subarray(0, most);
  const columnOf = new Int32Array(ids.length + 1).fill(NO_COLUMN);
  for (let column = 0; column < order.length; column++) columnOf[order[column] + 1] = column;
  for (let at = 0; at < parted.length; at++) parted[at] = columnOf[parted[at]];

  next = starts.slice();
  for (let at = 0; at < parted.length; at++) occurrences[at] = parted[next[occurrences[at] >>> shift]++];
  return { ids: gather(ids, order), counts: gather(counts, order) };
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
