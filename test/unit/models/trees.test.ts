import fc from "fast-check";
import { seededRandom, sequence } from "../../../lib/arrays/random";
import type { SparseMatrix } from "../../../lib/features/sparse";
import { bestOf } from "../../../lib/models/shares";
import { TreeGrower } from "../../../lib/models/trees/grower";
import { isWellFormed, joinTrees, LEAF, type Tree } from "../../../lib/models/trees/tree";
import { TreeWalker } from "../../../lib/models/trees/walker";
import { closeTo, corpusOf, fitted, noisyRows, type Row } from "./fitting";

const CONDITIONS = 6;
const examples = fc.array(
  fc.record({ met: fc.subarray([...sequence(CONDITIONS)]), target: fc.integer({ min: -5, max: 5 }) }),
  { minLength: 1, maxLength: 40 },
);
type Example = { met: number[]; target: number };

function grow(rows: Example[], depth: number, draws = Infinity): Tree {
  const rowStart = new Int32Array(rows.length + 1);
  rows.forEach(({ met }, row) => (rowStart[row + 1] = rowStart[row] + met.length));
  const columns = Int32Array.from(rows.flatMap(({ met }) => met));
  const met: SparseMatrix = { rowCount: rows.length, columnCount: CONDITIONS, rowStart, columns, values: null };
  const targets = { outputs: 1, values: Float32Array.from(rows.flatMap(({ target }) => [1, target])) };
  const limits = { depth, minLeaf: 1, minGain: 0, shrinkage: 0, draws };
  return new TreeGrower(met, targets, limits, seededRandom(1)).grow(sequence(rows.length));
}

const meanOf = (rows: Example[]) => rows.reduce((sum, { target }) => sum + target, 0) / rows.length;
const errorOf = (rows: Example[]) => rows.reduce((sum, { target }) => sum + (target - meanOf(rows)) ** 2, 0);
const sidesOf = (rows: Example[], condition: number) =>
  [true, false].map((side) => rows.filter(({ met }) => met.includes(condition) === side));
const errorAfter = (rows: Example[], condition: number) =>
  sidesOf(rows, condition).reduce((sum, side) => sum + errorOf(side), 0);

function plainWalk(tree: Tree, met: number[], node = 0): number {
  if (tree.conditions[node] === LEAF) return tree.values[node];
  return plainWalk(tree, met, met.includes(tree.conditions[node]) ? tree.yes[node] : node + 1);
}

test("each node holds its rows' mean, no tree is too deep, and each root splits as an exhaustive search would", () => {
  function check(tree: Tree, node: number, rows: Example[], depthLeft: number) {
    expect(tree.values[node]).toBeCloseTo(meanOf(rows));
    if (tree.conditions[node] === LEAF) return;
    expect(depthLeft).toBeGreaterThan(0);
    expect(errorAfter(rows, tree.conditions[node])).toBeLessThan(errorOf(rows));
    const [yes, no] = sidesOf(rows, tree.conditions[node]);
    check(tree, tree.yes[node], yes, depthLeft - 1);
    check(tree, node + 1, no, depthLeft - 1);
  }
  fc.assert(
    fc.property(examples, fc.integer({ min: 1, max: 6 }), (rows, depth) => {
      const tree = grow(rows, depth);
      check(tree, 0, rows, depth);
      const least = Math.min(...[...sequence(CONDITIONS)].map((condition) => errorAfter(rows, condition)));
      expect(errorAfter(rows, tree.conditions[0])).toBeCloseTo(least);
    }),
  );
});

test("the indexed walk adds up what plain walks find", () => {
  fc.assert(
    fc.property(fc.array(examples, { minLength: 1, maxLength: 4 }), (samples) => {
      const trees = samples.map((rows) => grow(rows, 6, 2));
      const ensemble = joinTrees(trees, 1);
      expect(isWellFormed(ensemble, CONDITIONS, 1)).toBe(true);
      const walker = new TreeWalker(ensemble, CONDITIONS, 1);
      for (const { met } of samples[0]) {
        const sums = new Float64Array(1);
        walker.addLeaves(Int32Array.from(met), 0, met.length, sums, 0);
        expect(sums[0]).toBeCloseTo(trees.reduce((sum, tree) => sum + plainWalk(tree, met), 0));
      }
    }),
  );
});

test("one round of boosting is one Newton step on the log loss", async () => {
  const rows = [...Array<Row>(8).fill(["b", "up"]), ...Array<Row>(8).fill(["a", "down"])];
  const options = { kind: "boosted", trees: 1, learningRate: 0.5, sampleShare: 1 } as const;
  // Eight rows, each with a gradient of 1/2 and a curvature of 1/4, and a shrinkage of 2.
  const chance = 1 / (1 + Math.exp(-0.5 * (4 / (2 + 2))));
  expect((await fitted(corpusOf(rows), options)).sharesOf("up")).toEqual(closeTo([1 - chance, chance]));
});

describe.each(["forest", "boosted"] as const)("%s", (kind) => {
  const answers = async (rows: Row[], texts: string[], options = {}) => {
    const corpus = corpusOf(rows);
    const { sharesOf } = await fitted(corpus, { kind, trees: 30, features: ["words"], ...options });
    return texts.map((text) => corpus.labels[bestOf(sharesOf(text)!)]);
  };
  const repeated = (rows: Row[]) => rows.flatMap((row, place) => Array<Row>(20 + 7 * place).fill(row));

  test("learns that one word turns another round, which no linear model of words can", async () => {
    const rows: Row[] = [
      ["positive", "good"],
      ["negative", "not good"],
      ["positive", "not bad"],
      ["negative", "bad"],
    ];
    const texts = rows.map(([, text]) => text);
    expect(await answers(repeated(rows), texts)).toEqual(rows.map(([label]) => label));
  });

  test("splits on how often a word comes, when weights are counts", async () => {
    const rows: Row[] = [
      ["once", "ha"],
      ["twice", "ha ha"],
      ["often", "ha ha ha ha"],
    ];
    expect(await answers(repeated(rows), ["ha", "ha ha", "ha ha ha ha ha"], { weighting: "count" })).toEqual([
      "once",
      "twice",
      "often",
    ]);
  });

  test("tells seven classes apart", async () => {
    const labels = [..."abcdefg"];
    const texts = labels.map((_, label) => `cue${label}x0 word1 cue${label}x1`);
    expect(await answers(noisyRows(1400, labels), texts)).toEqual(labels);
  });

  test("trees with a loop, a missing leaf or an unknown condition are refused", async () => {
    const { sections, open } = await fitted(corpusOf(noisyRows(100, ["a", "b"])), { kind, trees: 2 });
    const changed = (name: string, value: number) => () => open({ [name]: sections[name].map(() => value) });
    expect(changed("trees.yes", 0)).toThrow(/damaged/);
    expect(changed("trees.conditions", 0)).toThrow(/damaged/);
    expect(changed("trees.roots", 1e6)).toThrow(/damaged/);
    expect(changed("trees.columns", 1e6)).toThrow(/damaged/);
    const conditions = sections["trees.conditions"].map((condition) => (condition === LEAF ? LEAF : 1e6));
    expect(() => open({ "trees.conditions": conditions })).toThrow(/damaged/);
  });
});
