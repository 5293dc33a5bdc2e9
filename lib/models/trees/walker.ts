import { LEAF, type Ensemble } from "./tree";

/**
 * Walks every tree of an ensemble for one post. Most of a walk is the trunk, the long chain of "no" branches from the
 * root, so trunks are indexed by condition and a walk starts at the first trunk node that the post answers with "yes".
 */
export class TreeWalker {
  /** Trunk nodes by condition: pairs of tree and node, from `trunkStart[c]` up to `trunkStart[c + 1]`. */
  private readonly trunkStart: Int32Array;
  private readonly trunkNodes: Int32Array;
  private readonly trunkEnds: Int32Array;
  private readonly starts: Int32Array;
  private readonly isMet: Uint8Array;

  constructor(
    private readonly ensemble: Ensemble,
    conditionCount: number,
    private readonly outputs: number,
  ) {
    const { roots, conditions } = ensemble;
    this.trunkEnds = roots.map((root) => conditions.indexOf(LEAF, root));
    const lists = Array.from({ length: conditionCount }, (): number[] => []);
    roots.forEach((root, tree) => {
      for (let node = root; node < this.trunkEnds[tree]; node++) lists[conditions[node]].push(tree, node);
    });
    this.trunkStart = new Int32Array(conditionCount + 1);
    lists.forEach((list, condition) => (this.trunkStart[condition + 1] = this.trunkStart[condition] + list.length));
    this.trunkNodes = Int32Array.from(lists.flat());
    this.starts = new Int32Array(roots.length);
    this.isMet = new Uint8Array(conditionCount);
  }

  /** Adds the leaves' values to `sums`, from `offset` on, for a post that meets the conditions `met[from..to)`. */
  addLeaves(met: Int32Array, from: number, to: number, sums: Float64Array, offset: number): void {
    const { conditions, yes, values } = this.ensemble;
    const { trunkStart, trunkNodes, starts, isMet, outputs } = this;
    for (let tree = 0; tree < starts.length; tree++) starts[tree] = this.trunkEnds[tree];
    for (let entry = from; entry < to; entry++) {
      const condition = met[entry];
      isMet[condition] = 1;
      for (let pair = trunkStart[condition], end = trunkStart[condition + 1]; pair < end; pair += 2) {
        if (trunkNodes[pair + 1] < starts[trunkNodes[pair]]) starts[trunkNodes[pair]] = trunkNodes[pair + 1];
      }
    }
    for (let tree = 0; tree < starts.length; tree++) {
      let node = starts[tree];
      for (let condition = conditions[node]; condition !== LEAF; condition = conditions[node]) {
        node = isMet[condition] === 0 ? node + 1 : yes[node];
      }
      for (let output = 0; output < outputs; output++) sums[offset + output] += values[node * outputs + output];
    }
    for (let entry = from; entry < to; entry++) isMet[met[entry]] = 0;
  }
}
