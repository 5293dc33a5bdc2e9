import { damaged, type Sections } from "../../arrays/sections";
import { labelCounts } from "../../features/corpus";
import { Vectorizer } from "../../features/vectorizer";
import type { FitInput, Scorer, SettingsWith, StoredModel } from "../kind";
import { classWeightsOf } from "../label-lean";
import { chooseConditions, ConditionIndex } from "./conditions";
import { isWellFormed, joinTrees, outputsFor, type Ensemble, type Tree, type TreeData } from "./tree";
import { TreeWalker } from "./walker";

export type TreeSettings = SettingsWith<"trees" | "depth" | "minGain" | "sampleShare" | "classWeights">;

/** Trees look only at this many features, those that depend most on the label. */
const MAX_COLUMNS = 20_000;

/** Takes `count` trees from `grow`, and gives the model's sections. */
export function fitTrees(input: FitInput, count: number, grow: (data: TreeData) => Iterator<Tree, never>): Sections {
  const { corpus, vectorize, onProgress } = input;
  const { matrix, sections } = vectorize();
  const conditions = chooseConditions(vectorize(), corpus.labelOf, corpus.labels.length, MAX_COLUMNS);
  const source = grow({
    met: new ConditionIndex(conditions, matrix.columnCount).apply(matrix),
    classes: corpus.labelOf,
    classWeights: classWeightsOf(labelCounts(corpus), (input.settings as TreeSettings).classWeights),
  });
  const trees = Array.from({ length: count }, (_, done) => {
    onProgress(done / count);
    return source.next().value;
  });
  const ensemble = joinTrees(trees, outputsFor(corpus.labels.length));
  return {
    ...sections,
    "trees.columns": conditions.columns,
    "trees.thresholds": conditions.thresholds,
    "trees.roots": ensemble.roots,
    "trees.conditions": ensemble.conditions,
    "trees.yes": ensemble.yes,
    "trees.values": ensemble.values,
  };
}

/** `toShares` is given the sums of the leaves' values by class. Of two classes, only the second has a sum. */
export function openTrees(
  { labels, settings, sections }: StoredModel,
  toShares: (sums: Float64Array, treeCount: number) => void,
): Scorer {
  const outputs = outputsFor(labels.length);
  const vectorizer = new Vectorizer(settings, sections);
  const conditionColumns = sections.indexes("trees.columns", "i32", vectorizer.columnCount);
  const thresholds = sections.get("trees.thresholds", "f32", conditionColumns.length);
  const ensemble: Ensemble = {
    roots: sections.get("trees.roots", "i32"),
    conditions: sections.get("trees.conditions", "i32"),
    yes: sections.get("trees.yes", "i32"),
    values: sections.get("trees.values", "f32"),
  };
  if (!isWellFormed(ensemble, thresholds.length, outputs)) throw damaged("a branch of its trees leads nowhere");
  const index = new ConditionIndex({ columns: conditionColumns, thresholds }, vectorizer.columnCount);
  const walker = new TreeWalker(ensemble, thresholds.length, outputs);
  const met = new Int32Array(thresholds.length);
  return {
    score(features, scores) {
      const { columns, values, size } = vectorizer.vectorize(features);
      if (size === 0) return false;
      let metCount = 0;
      for (let at = 0; at < size; at++) metCount = index.append(columns[at], values[at], met, metCount);
      walker.addLeaves(met, 0, metCount, scores, labels.length - outputs);
      toShares(scores, ensemble.roots.length);
      return true;
    },
  };
}
