import { combine } from "../arrays/mix";
import { sortByKey } from "../arrays/ordering";
import { seededRandom, sequence } from "../arrays/random";
import { selectRows, type Corpus } from "../features/corpus";

export interface Split {
  training: Corpus;
  heldOut: Corpus;
}

/** Holds out `share` of each class. Repeats of a text stay on one side. */
export function holdOut(corpus: Corpus, share: number, seed: number): Split {
  return splitRange(corpus, positionsInClass(corpus, seed), 0, share);
}

/** Stratified folds: each row is held out once, together with the repeats of its text. */
export function foldsOf(corpus: Corpus, count: number, seed: number): Split[] {
  const positions = positionsInClass(corpus, seed);
  return Array.from({ length: count }, (_, fold) => splitRange(corpus, positions, fold / count, (fold + 1) / count));
}

function splitRange(corpus: Corpus, positions: Float64Array, from: number, to: number): Split {
  const rows = sequence(corpus.rowCount);
  const isHeld = (row: number): boolean => positions[row] >= from && positions[row] < to;
  return {
    training: selectRows(
      corpus,
      rows.filter((row) => !isHeld(row)),
    ),
    heldOut: selectRows(corpus, rows.filter(isHeld)),
  };
}

/** Spreads each class evenly from 0 to 1, in a seeded order. A text's repeats all take the place of its first row. */
function positionsInClass({ labels, labelOf, textKey, rowCount }: Corpus, seed: number): Float64Array {
  const salt = Math.floor(seededRandom(seed)() * 2 ** 32);
  const { order, keys } = sortByKey(textKey.map((key) => combine(key ^ salt, salt)));
  const positions = new Float64Array(rowCount);
  const classOf = new Uint16Array(rowCount);
  const filled = labels.map(() => 0);
  for (let start = 0, end = 1; start < rowCount; start = end++) {
    while (end < rowCount && keys[end] === keys[start]) end++;
    const label = labelOf[order[start]];
    for (let at = start; at < end; at++) {
      positions[order[at]] = filled[label] + (end - start) / 2;
      classOf[order[at]] = label;
    }
    filled[label] += end - start;
  }
  return positions.map((position, row) => position / filled[classOf[row]]);
}
