import type { SparseMatrix } from "../../features/sparse";

/** Stands in a leaf's place in `Tree.conditions`. */
export const LEAF = -1;

/** A tree's nodes, the root first. A node's "no" child is the next node, and its "yes" child comes later still. */
export interface Tree {
  conditions: number[];
  yes: number[];
  /** What each node would answer if it were a leaf: one value per output. */
  values: number[];
}

/** Trees laid end to end, as a model file holds them. Their answers add up. */
export interface Ensemble {
  roots: Int32Array;
  conditions: Int32Array;
  yes: Int32Array;
  values: Float32Array;
}

/** Two classes need one output, the second class's; more classes need one each. */
export function outputsFor(classCount: number): number {
  return classCount === 2 ? 1 : classCount;
}

export function joinTrees(trees: readonly Tree[], outputs: number): Ensemble {
  const nodeCount = trees.reduce((sum, tree) => sum + tree.conditions.length, 0);
  const ensemble: Ensemble = {
    roots: new Int32Array(trees.length),
    conditions: new Int32Array(nodeCount),
    yes: new Int32Array(nodeCount),
    values: new Float32Array(nodeCount * outputs),
  };
  let root = 0;
  trees.forEach((tree, index) => {
    ensemble.roots[index] = root;
    ensemble.conditions.set(tree.conditions, root);
    tree.yes.forEach((child, node) => (ensemble.yes[root + node] = root + child));
    ensemble.values.set(tree.values, root * outputs);
    root += tree.conditions.length;
  });
  return ensemble;
}

/** Whether every walk from a root ends at a leaf of the same tree, asking only about known conditions. */
export function isWellFormed(ensemble: Ensemble, conditionCount: number, outputs: number): boolean {
  const { roots, conditions, yes, values } = ensemble;
  if (yes.length !== conditions.length || values.length !== conditions.length * outputs) return false;
  return roots.every((root, tree) => {
    const end = roots[tree + 1] ?? conditions.length;
    if (root < 0 || root >= end || conditions[end - 1] !== LEAF) return false;
    for (let node = root; node < end; node++) {
      if (conditions[node] === LEAF) continue;
      if (conditions[node] < 0 || conditions[node] >= conditionCount) return false;
      if (yes[node] <= node || yes[node] >= end) return false;
    }
    return true;
  });
}

/** Posts as trees see them: the conditions that each meets, its class, and each class's weight. */
export interface TreeData {
  met: SparseMatrix;
  classes: ArrayLike<number>;
  classWeights: ArrayLike<number>;
}
