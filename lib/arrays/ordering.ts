import { sequence } from "./random";

const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

/** A stable radix sort, with keys read as unsigned. `order[i]` is where the key `keys[i]` stood in `unsorted`. */
export function sortByKey(unsorted: Int32Array): { order: Int32Array; keys: Int32Array } {
  const count = unsorted.length;
  let from = { order: sequence(count), keys: unsorted.slice() as Int32Array };
  let to: typeof from = { order: new Int32Array(count), keys: new Int32Array(count) };
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    sortByDigit(from.keys, from.order, to.keys, to.order, shift);
    [from, to] = [to, from];
  }
  return from;
}

function sortByDigit(
  keys: Int32Array,
  order: Int32Array,
  toKeys: Int32Array,
  toOrder: Int32Array,
  shift: number,
): void {
  const next = new Int32Array(DIGIT_MASK + 2);
  for (let at = 0; at < keys.length; at++) next[((keys[at] >>> shift) & DIGIT_MASK) + 1]++;
  for (let digit = 1; digit <= DIGIT_MASK; digit++) next[digit] += next[digit - 1];
  for (let at = 0; at < keys.length; at++) {
    const place = next[(keys[at] >>> shift) & DIGIT_MASK]++;
    toKeys[place] = keys[at];
    toOrder[place] = order[at];
  }
}

/** The values at these positions. */
export function gather<Values extends Uint16Array | Int32Array>(values: Values, positions: Int32Array): Values {
  const gathered = new (values.constructor as new (length: number) => Values)(positions.length);
  for (let at = 0; at < positions.length; at++) gathered[at] = values[positions[at]];
  return gathered;
}
