/**
 * Counts well-mixed `keys` into `table`: zeroed pairs of a key and a count, open-addressed, whose length is a power of two.
 * Writes each key's place to `placeOf`, which may be `keys` itself, and lists the places in `filled` as they are first taken.
 * Gives how many those are. It stops early if `filled` becomes full.
 */
export function tally(keys: Int32Array, table: Int32Array, placeOf: Int32Array, filled: Int32Array): number {
  const mask = table.length - 2;
  let distinct = 0;
  for (let at = 0; at < keys.length && distinct < filled.length; at++) {
    const key = keys[at];
    let place = ((key ^ (key >>> 15)) << 1) & mask;
    while (table[place] !== key && table[place + 1] !== 0) place = (place + 2) & mask;
    table[place] = key;
    placeOf[at] = filled[distinct] = place;
    // Counts a new place, with no branch to mispredict.
    distinct += (table[place + 1]++ - 1) >>> 31;
  }
  return distinct;
}
