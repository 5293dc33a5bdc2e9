import type { SparseMatrix } from "../../features/sparse";
import { softmax } from "../shares";
import { joinTrees, outputsFor, type Tree } from "../trees/tree";
import { TreeWalker } from "../trees/walker";

/** The running log-odds of a set of posts, as trees are added. */
export class Margins {
  readonly outputs: number;
  private readonly values: Float64Array;
  private readonly chances: Float64Array;

  constructor(
    private readonly met: SparseMatrix,
    classCount: number,
  ) {
    this.outputs = outputsFor(classCount);
    this.values = new Float64Array(met.rowCount * this.outputs);
    this.chances = new Float64Array(classCount);
  }

  add(tree: Tree): void {
    const { met, outputs, values } = this;
    const walker = new TreeWalker(joinTrees([tree], outputs), met.columnCount, outputs);
    for (let row = 0; row < met.rowCount; row++) {
      walker.addLeaves(met.columns, met.rowStart[row], met.rowStart[row + 1], values, row * outputs);
    }
  }

  /** A row's chance of each class. The array is reused. */
  chancesOf(row: number): Float64Array {
    const { chances, outputs, values } = this;
    chances[0] = 0;
    for (let output = 0; output < outputs; output++)
      chances[chances.length - outputs + output] = values[row * outputs + output];
    softmax(chances);
    return chances;
  }
}
