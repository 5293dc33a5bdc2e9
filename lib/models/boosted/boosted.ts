import { seededRandom } from "../../arrays/random";
import type { ModelKind, SettingsWith } from "../kind";
import { softmax } from "../shares";
import type { TrainOptions } from "../train-options";
import { TreeGrower } from "../trees/grower";
import { LEAF, outputsFor, type Tree, type TreeData } from "../trees/tree";
import { fitTrees, openTrees, type TreeSettings } from "../trees/tree-model";
import { Margins } from "./margins";

type BoostedSettings = TreeSettings & SettingsWith<"learningRate">;

/** A larger corpus gives each tree a smaller share of itself. */
const MAX_ROWS_PER_TREE = 200_000;
/** A row weighs its curvature, at most 0.25. One that is sure of its class must still weigh something. */
const LEAST_CURVATURE = 1e-4;
const LEAF_LIMITS = { minLeaf: 0.25, shrinkage: 2 };

function defaults(rowCount: number): TrainOptions {
  const sampleShare = Number(Math.min(0.7, MAX_ROWS_PER_TREE / rowCount).toPrecision(2));
  const common = { sampleShare, classWeights: "none", vocabularySize: 200_000 } as const;
  if (rowCount > 100_000) return { ...common, trees: 50, depth: 1000, learningRate: 0.35, minGain: 5, minCount: 20 };
  if (rowCount > 10_000) return { ...common, trees: 80, depth: 200, learningRate: 0.25, minGain: 3, minCount: 3 };
  return { ...common, trees: 100, depth: 50, learningRate: 0.2, minGain: 0.5, minCount: 2 };
}

function choices(rowCount: number): TrainOptions[][] {
  if (rowCount > 50_000) return [];
  return [[{ features: ["words"] }], [{ minGain: rowCount > 10_000 ? 1 : 2 }]];
}

/**
 * Yields trees without end, whose values add up to log-odds: first a lone leaf with the classes' priors, then one Newton
 * step on the log loss per tree. One tree serves all classes, with the largest of their curvatures as a row's weight.
 */
function* boost(data: TreeData, settings: BoostedSettings): Generator<Tree, never> {
  const { met, classes, classWeights } = data;
  const { depth, minGain, sampleShare, learningRate, seed } = settings;
  const random = seededRandom(seed);
  const margins = new Margins(met, classWeights.length);
  const { outputs } = margins;
  const firstScored = classWeights.length - outputs;
  const values = new Float32Array(met.rowCount * (outputs + 1));
  const grower = new TreeGrower(met, { outputs, values }, { ...LEAF_LIMITS, depth, minGain, draws: Infinity }, random);
  const rows = new Int32Array(met.rowCount);

  function setTargets(row: number): void {
    const chances = margins.chancesOf(row);
    const weight = classWeights[classes[row]];
    let curvature = LEAST_CURVATURE;
    for (let output = 0; output < outputs; output++) {
      const chance = chances[firstScored + output];
      values[row * (outputs + 1) + 1 + output] = weight * (Number(classes[row] === firstScored + output) - chance);
      curvature = Math.max(curvature, chance * (1 - chance));
    }
    values[row * (outputs + 1)] = weight * curvature;
  }

  for (let tree = priorTree(data); ;) {
    yield tree;
    margins.add(tree);
    let size = 0;
    for (let row = 0; row < met.rowCount; row++) if (random() < sampleShare) setTargets((rows[size++] = row));
    tree = grower.grow(rows.subarray(0, size));
    tree.values = tree.values.map((value) => value * learningRate);
  }
}

function priorTree({ met, classes, classWeights }: TreeData): Tree {
  // Half a row each keeps the prior finite for a class that a fold lacks.
  const weights = Array.from(classWeights, () => 0.5);
  for (let row = 0; row < met.rowCount; row++) weights[classes[row]] += classWeights[classes[row]];
  const values = weights.map((weight) => Math.log(weight / weights[0]));
  return { conditions: [LEAF], yes: [0], values: values.slice(-outputsFor(weights.length)) };
}

/** Gradient-boosted trees: each corrects what those before it got wrong. */
export const boosted: ModelKind = {
  defaults,
  choices,
  fit(input) {
    const settings = input.settings as BoostedSettings;
    return fitTrees(input, 1 + settings.trees, (data) => boost(data, settings));
  },
  open: (stored) => openTrees(stored, softmax),
};
