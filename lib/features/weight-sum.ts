import { withRoom } from "../arrays/growing";
import type { Vocabulary } from "./vocabulary";

// Half of a post's features are among the few thousand commonest. A table of those stays in the processor's cache and
// needs no search, so only the others wait for memory.

const SLOT_BITS = 14;
const SLOTS = 1 << SLOT_BITS;

/** Gives a function that sums the weights of the known ids among the first `count`, or NaN if none is known. */
export function weightSum(vocabulary: Vocabulary, weights: Float32Array): (ids: Int32Array, count: number) => number {
  // Pairs of id and weight. An empty slot holds an id that belongs in another.
  const common = new Int32Array(2 * SLOTS).fill(-1, 0, 1);
  const commonWeights = new Float32Array(common.buffer);
  const commonest = vocabulary.firstIds(4 * SLOTS);
  for (let column = commonest.length - 1; column >= 0; column--) {
    common[placeOf(commonest[column])] = commonest[column];
    commonWeights[placeOf(commonest[column]) + 1] = weights[column];
  }
  const sumOthers = vocabulary.summing(weights);
  let room = new Int32Array(256);

  return (ids, count) => {
    const others = (room = withRoom(room, count));
    let sum = 0;
    let otherCount = 0;
    for (let at = 0; at < count; at++) {
      const place = placeOf(ids[at]);
      const difference = common[place] ^ ids[at];
      // 1 or 0, with no branch to mispredict.
      const isOther = (difference | -difference) >>> 31;
      sum += commonWeights[place + 1] * (1 - isOther);
      others[otherCount] = ids[at];
      otherCount += isOther;
    }
    const rest = sumOthers(others, otherCount);
    return otherCount === count ? rest : sum + (rest || 0);
  };
}

function placeOf(id: number): number {
  return (id >>> (32 - SLOT_BITS)) << 1;
}
