import { seededRandom } from "../../arrays/random";
import type { ModelKind, SettingsWith } from "../kind";
import type { TrainOptions } from "../train-options";
import { TreeGrower } from "../trees/grower";
import { outputsFor, type Tree, type TreeData } from "../trees/tree";
import { fitTrees, openTrees, type TreeSettings } from "../trees/tree-model";

type ForestSettings = TreeSettings & SettingsWith<"minLeaf">;

/** A larger corpus gives each tree a smaller share of itself. */
const MAX_ROWS_PER_TREE = 150_000;

function defaults(rowCount: number): TrainOptions {
  const sampleShare = Number(Math.min(1, MAX_ROWS_PER_TREE / rowCount).toPrecision(2));
  const common = { depth: 2000, sampleShare, classWeights: "balanced", vocabularySize: 200_000 } as const;
  if (rowCount > 100_000) return { ...common, trees: 50, minLeaf: 3, minGain: 0.7, minCount: 20 };
  if (rowCount > 5000) return { ...common, trees: 60, minLeaf: 2, minGain: 0.7, minCount: 3 };
  return { ...common, trees: 100, minLeaf: 1, minGain: 0, minCount: 2 };
}

function choices(rowCount: number): TrainOptions[][] {
  return rowCount > 50_000 ? [] : [[{ features: ["words"] }]];
}

/** Yields trees without end, each grown on rows drawn with replacement. Their values are the classes' shares. */
function* growForest({ met, classes, classWeights }: TreeData, settings: ForestSettings): Generator<Tree, never> {
  const { depth, minLeaf, minGain, sampleShare, seed } = settings;
  const random = seededRandom(seed);
  const outputs = outputsFor(classWeights.length);
  const firstScored = classWeights.length - outputs;
  const stride = outputs + 1;
  const values = new Float32Array(met.rowCount * stride);
  const limits = { depth, minLeaf, minGain, shrinkage: 0, draws: Math.ceil(Math.sqrt(met.columnCount)) };
  const grower = new TreeGrower(met, { outputs, values }, limits, random);
  const rows = new Int32Array(met.rowCount);
  for (;;) {
    values.fill(0);
    for (let draw = 0; draw < sampleShare * met.rowCount; draw++) {
      const row = Math.floor(random() * met.rowCount);
      const label = classes[row];
      values[row * stride] += classWeights[label];
      if (label >= firstScored) values[row * stride + 1 + label - firstScored] += classWeights[label];
    }
    let size = 0;
    for (let row = 0; row < met.rowCount; row++) if (values[row * stride] > 0) rows[size++] = row;
    yield grower.grow(rows.subarray(0, size));
  }
}

function toShares(sums: Float64Array, treeCount: number): void {
  if (sums.length === 2) sums[0] = treeCount - sums[1];
  // Rounding can leave a class that no tree voted for just below zero.
  for (let label = 0; label < sums.length; label++) sums[label] = Math.max(sums[label], 0);
}

/** A random forest: the mean of many deep trees, each of which sees some of the rows and, at a split, some features. */
export const forest: ModelKind = {
  defaults,
  choices,
  fit(input) {
    const settings = input.settings as ForestSettings;
    return fitTrees(input, settings.trees, (data) => growForest(data, settings));
  },
  open: (stored) => openTrees(stored, toShares),
};
