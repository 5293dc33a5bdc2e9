import type { SparseMatrix } from "../../features/sparse";
import { LEAF, type Tree } from "./tree";

export interface GrowthLimits {
  depth: number;
  /** The least weight on either side of a split. */
  minLeaf: number;
  /** The least drop in squared error that earns a split. */
  minGain: number;
  /** Added to a node's weight, which shrinks the values of light nodes towards zero. */
  shrinkage: number;
  /** How many conditions, drawn at random, compete for each split. */
  draws: number;
}

/** Per row: its weight, then `outputs` targets already multiplied by that weight. */
export interface Targets {
  outputs: number;
  values: Float32Array;
}

/** A gain no larger than this is an error of rounding. */
const ROUNDING = 1e-6;

interface Branch {
  rows: Int32Array;
  depth: number;
  parent: number;
}

/**
 * Grows least-squares regression trees over yes-or-no conditions. With one-hot targets that is the Gini criterion.
 *
 * Few posts hold any one word, so a tree over text is made of long chains of "no" branches. A chain is grown in one go:
 * its rows are summed once, and each split subtracts only the few rows that leave by the "yes" branch.
 */
export class TreeGrower {
  private readonly stride: number;
  /** Weight and targets, summed over the chain's remaining rows: by condition, and in all. */
  private readonly sums: Float64Array;
  private readonly totals: Float64Array;
  /** The chain's rows by condition: those from `listStart` up to `listEnd` in `lists`. */
  private lists = new Int32Array(0);
  private readonly listStart: Int32Array;
  private readonly listEnd: Int32Array;
  private readonly rowCounts: Int32Array;
  /** The conditions that may still split the chain. */
  private candidates: number[] = [];
  /** The last chain that each row has left. */
  private readonly left: Int32Array;
  private chain = 0;

  constructor(
    private readonly met: SparseMatrix,
    private readonly targets: Targets,
    private readonly limits: GrowthLimits,
    private readonly random: () => number,
  ) {
    this.stride = targets.outputs + 1;
    this.sums = new Float64Array(met.columnCount * this.stride);
    this.totals = new Float64Array(this.stride);
    this.listStart = new Int32Array(met.columnCount);
    this.listEnd = new Int32Array(met.columnCount);
    this.rowCounts = new Int32Array(met.columnCount);
    this.left = new Int32Array(met.rowCount);
  }

  /** `rows` must be distinct: a row drawn twice carries twice the weight instead. */
  grow(rows: Int32Array): Tree {
    const tree: Tree = { conditions: [], yes: [], values: [] };
    const branches: Branch[] = [{ rows, depth: 0, parent: -1 }];
    for (let branch = branches.pop(); branch !== undefined; branch = branches.pop()) {
      if (branch.parent >= 0) tree.yes[branch.parent] = tree.conditions.length;
      this.growChain(branch, tree, branches);
    }
    return tree;
  }

  private growChain({ rows, depth }: Branch, tree: Tree, branches: Branch[]): void {
    this.chain++;
    this.totals.fill(0);
    this.addToTotals(rows, 1);
    const seen = this.maySplit(depth) ? this.openChain(rows) : [];
    for (; this.maySplit(depth); depth++) {
      const condition = this.bestCondition();
      if (condition === LEAF) break;
      const parent = this.addNode(tree, condition);
      branches.push({ rows: this.takeRows(condition), depth: depth + 1, parent });
    }
    this.addNode(tree, LEAF);
    for (const condition of seen) {
      this.rowCounts[condition] = 0;
      for (let slot = 0; slot < this.stride; slot++) this.sums[condition * this.stride + slot] = 0;
    }
  }

  private maySplit(depth: number): boolean {
    return depth < this.limits.depth && this.totals[0] >= 2 * this.limits.minLeaf;
  }

  private addNode(tree: Tree, condition: number): number {
    const weight = this.totals[0] + this.limits.shrinkage;
    for (let slot = 1; slot < this.stride; slot++) tree.values.push(this.totals[slot] / weight);
    tree.yes.push(0);
    return tree.conditions.push(condition) - 1;
  }

  /** Sums the rows by condition and lists those of each candidate. Gives every condition that a row meets. */
  private openChain(rows: Int32Array): number[] {
    const { rowStart, columns } = this.met;
    const { rowCounts, listStart, listEnd } = this;
    const seen: number[] = [];
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++) {
        if (rowCounts[columns[entry]]++ === 0) seen.push(columns[entry]);
      }
      this.addToSums(row, 1);
    }
    for (const condition of seen) listEnd[condition] = -1;
    this.candidates = seen.filter((condition) => this.gain(condition) > 0);
    let size = 0;
    for (const condition of this.candidates) {
      listStart[condition] = listEnd[condition] = size;
      size += rowCounts[condition];
    }
    if (size > this.lists.length) this.lists = new Int32Array(2 * size);
    if (size > 0) this.listRows(rows);
    return seen;
  }

  private listRows(rows: Int32Array): void {
    const { rowStart, columns } = this.met;
    const { lists, listEnd } = this;
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++) {
        if (listEnd[columns[entry]] >= 0) lists[listEnd[columns[entry]]++] = row;
      }
    }
  }

  /** The best of `draws` candidates. One that no longer gains enough is dropped for the rest of the chain. */
  private bestCondition(): number {
    const { candidates, limits } = this;
    let best = LEAF;
    let bestGain = 0;
    for (let drawn = 0; drawn < Math.min(limits.draws, candidates.length);) {
      const pool = candidates.length - drawn;
      const place = limits.draws < candidates.length ? drawn + Math.floor(this.random() * pool) : drawn;
      const condition = candidates[place];
      const gain = this.gain(condition);
      if (gain === 0) {
        candidates[place] = candidates[candidates.length - 1];
        candidates.pop();
        continue;
      }
      candidates[place] = candidates[drawn];
      candidates[drawn++] = condition;
      if (gain > bestGain) [best, bestGain] = [condition, gain];
    }
    return best;
  }

  /** The drop in squared error from splitting the chain's remaining rows on a condition, or 0 if the limits forbid it. */
  private gain(condition: number): number {
    const { sums, totals, stride } = this;
    const { minLeaf, shrinkage } = this.limits;
    const yesWeight = sums[condition * stride];
    const noWeight = totals[0] - yesWeight;
    if (yesWeight < minLeaf || noWeight < minLeaf) return 0;
    let gain = 0;
    for (let slot = 1; slot < stride; slot++) {
      const all = totals[slot];
      const yes = sums[condition * stride + slot];
      const no = all - yes;
      gain += (yes * yes) / (yesWeight + shrinkage) + (no * no) / (noWeight + shrinkage);
      gain -= (all * all) / (totals[0] + shrinkage);
    }
    return gain > this.limits.minGain + ROUNDING ? gain : 0;
  }

  /** Removes from the chain the rows that meet a condition. */
  private takeRows(condition: number): Int32Array {
    const { lists, left, chain } = this;
    const start = this.listStart[condition];
    let end = start;
    for (let place = start; place < this.listEnd[condition]; place++) {
      const row = lists[place];
      if (left[row] === chain) continue;
      left[row] = chain;
      lists[end++] = row;
      this.addToSums(row, -1);
    }
    const rows = lists.slice(start, end);
    this.addToTotals(rows, -1);
    return rows;
  }

  private addToSums(row: number, sign: number): void {
    const { rowStart, columns } = this.met;
    const { sums, stride } = this;
    for (let slot = 0; slot < stride; slot++) {
      const amount = sign * this.targets.values[row * stride + slot];
      if (amount === 0) continue;
      for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++) {
        sums[columns[entry] * stride + slot] += amount;
      }
    }
  }

  private addToTotals(rows: Int32Array, sign: number): void {
    const { totals, stride } = this;
    const { values } = this.targets;
    for (let index = 0; index < rows.length; index++) {
      for (let slot = 0; slot < stride; slot++) totals[slot] += sign * values[rows[index] * stride + slot];
    }
  }
}
