import { withRoom } from "../../arrays/growing";
import type { SparseMatrix } from "../../features/sparse";
import type { Vectorized } from "../../features/vectorizer";

/** The questions that trees may ask: "is this column's value above this threshold?" Sorted by column, then threshold. */
export interface Conditions {
  columns: Int32Array;
  thresholds: Float32Array;
}

/** How many of a column's values are looked at to place its thresholds. */
const SAMPLED_VALUES = 512;
/** A word's weight says little beyond its presence; a column that most posts fill, such as their length, needs more. */
const BINS = { sparse: 3, dense: 16 };

/** Makes conditions for the `most` columns that depend most on the class. */
export function chooseConditions(
  { matrix, documentCounts }: Vectorized,
  classes: ArrayLike<number>,
  classCount: number,
  most: number,
): Conditions {
  const isDense = (column: number): boolean => documentCounts[column] > matrix.rowCount / 2;
  const chosen = chiSquared(matrix, documentCounts, classes, classCount)
    .map((dependence, column) => ({ column, merit: isDense(column) ? Number.MAX_VALUE : dependence }))
    .sort((a, b) => b.merit - a.merit)
    .slice(0, most)
    .map(({ column }) => column)
    .sort((a, b) => a - b);
  const thresholds = sampleValues(matrix, chosen).map((values, place) =>
    thresholdsBetween(values, isDense(chosen[place]) ? BINS.dense : BINS.sparse),
  );
  return {
    columns: Int32Array.from(chosen.flatMap((column, place) => thresholds[place].map(() => column))),
    thresholds: Float32Array.from(thresholds.flat()),
  };
}

/** For each column, its first place in `columns`, or -1. */
function placesOf(columns: ArrayLike<number>, columnCount: number): Int32Array {
  const places = new Int32Array(columnCount).fill(-1);
  for (let place = columns.length - 1; place >= 0; place--) places[columns[place]] = place;
  return places;
}

/** Pearson's statistic for how each column's rows are spread over the classes. */
function chiSquared(
  { rowCount, columnCount, rowStart, columns }: SparseMatrix,
  documentCounts: Int32Array,
  classes: ArrayLike<number>,
  classCount: number,
): number[] {
  const observed = new Int32Array(columnCount * classCount);
  const classSizes = new Array<number>(classCount).fill(0);
  for (let row = 0; row < rowCount; row++) {
    classSizes[classes[row]]++;
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
      observed[columns[entry] * classCount + classes[row]]++;
  }
  return Array.from(documentCounts, (count, column) =>
    classSizes.reduce((sum, size, label) => {
      const expected = (count * size) / rowCount;
      return size === 0 ? sum : sum + (observed[column * classCount + label] - expected) ** 2 / expected;
    }, 0),
  );
}

function sampleValues({ columns, values, columnCount }: SparseMatrix, chosen: number[]): number[][] {
  const samples = chosen.map((): number[] => []);
  if (values === null) return samples;
  const places = placesOf(chosen, columnCount);
  for (let entry = 0; entry < columns.length; entry++) {
    const place = places[columns[entry]];
    if (place >= 0 && samples[place].length < SAMPLED_VALUES) samples[place].push(values[entry]);
  }
  return samples;
}

/** Zero, which asks whether the feature is there at all, and the quantiles that have a value above them. */
function thresholdsBetween(values: number[], bins: number): number[] {
  values.sort((a, b) => a - b);
  const quantiles = Array.from(
    { length: bins - 1 },
    (_, bin) => values[Math.floor(((bin + 1) * values.length) / bins)],
  );
  return [...new Set([0, ...quantiles.filter((value) => value < values[values.length - 1])])];
}

/** Finds the conditions that posts meet. */
export class ConditionIndex {
  private readonly first: Int32Array;

  constructor(
    private readonly conditions: Conditions,
    columnCount: number,
  ) {
    this.first = placesOf(conditions.columns, columnCount);
  }

  /** Writes the conditions that one value meets into `met`, from `size` on, and gives the new size. */
  append(column: number, value: number, met: Int32Array, size: number): number {
    const { columns, thresholds } = this.conditions;
    let condition = this.first[column];
    if (condition < 0) return size;
    for (; columns[condition] === column && value > thresholds[condition]; condition++) met[size++] = condition;
    return size;
  }

  /** The same rows, with the conditions that they meet for columns. */
  apply({ rowCount, rowStart, columns, values }: SparseMatrix): SparseMatrix {
    const columnCount = this.conditions.columns.length;
    const metStart = new Int32Array(rowCount + 1);
    let met = new Int32Array(rowStart[rowCount] + columnCount);
    let size = 0;
    for (let row = 0; row < rowCount; row++) {
      met = withRoom(met, size + columnCount);
      for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
        size = this.append(columns[entry], values === null ? 1 : values[entry], met, size);
      }
      metStart[row + 1] = size;
    }
    return { rowCount, columnCount, rowStart: metStart, columns: met.slice(0, size), values: null };
  }
}
