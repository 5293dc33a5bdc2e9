import fc from "fast-check";
import { seededRandom, sequence } from "../../../lib/arrays/random";
import { SectionReader } from "../../../lib/arrays/sections";
import { textAt } from "../../../lib/features/corpus";
import { featuresOf } from "../../../lib/features/featurize";
import { inputOf } from "../../../lib/models/input";
import { loadModel, readStoredModel } from "../../../lib/models/load";
import { BucketCounts } from "../../../lib/models/lsh/bucket-counts";
import { Buckets, BucketsBuilder } from "../../../lib/models/lsh/buckets";
import { LshIndex } from "../../../lib/models/lsh/lsh-index";
import { bandKey, inverseWeightsOf, MinHasher } from "../../../lib/models/lsh/minhash";
import { Ballot } from "../../../lib/models/lsh/ballot";
import { plainKernel, simdKernel } from "../../../lib/models/lsh/kernel";
import { trainModel } from "../../../lib/models/train";
import { corpusOf, madeUpPosts } from "../../support/corpora";

describe("weighted MinHash", () => {
  const HASHES = 8192;
  const random = seededRandom(3);
  const WEIGHTS = {
    equal: new Float32Array(400).fill(1),
    skewed: new Float32Array(400).map(() => 0.02 + 4 * random() ** 3),
  };
  const between = (from: number, to: number) => sequence(to).subarray(from);

  function signatureOf(weights: Float32Array, columns: Int32Array) {
    const signature = new Int32Array(HASHES);
    new MinHasher(inverseWeightsOf(weights), HASHES, 1).sign(columns, 0, columns.length, 0, signature);
    return signature;
  }

  test("WebAssembly and its plain twin give the same signatures, at any size", () => {
    const kernels = [simdKernel(), plainKernel()];
    expect(kernels[0]).toBeDefined();
    // From far below the least weight that counts to far above the most.
    const inverseWeights = inverseWeightsOf(new Float32Array(3000).map(() => Math.exp(30 * random() - 15)));
    const size = fc.oneof(
      { weight: 9, arbitrary: fc.integer({ min: 0, max: 40 }) },
      fc.integer({ min: 1020, max: 2060 }),
    );
    const property = fc.property(
      size,
      size,
      fc.nat(900),
      fc.nat(9),
      fc.integer(),
      (count, hashes, start, skip, seed) => {
        const [fast, plain] = kernels.map((kernel) => {
          const signature = new Int32Array(hashes);
          new MinHasher(inverseWeights, skip + hashes, seed, kernel).sign(
            sequence(3000),
            start,
            start + count,
            skip,
            signature,
          );
          return signature.join();
        });
        expect(fast).toBe(plain);
      },
    );
    fc.assert(property);
  });

  test("a long post's signature is the least of its halves'", () => {
    const weights = new Float32Array(2000).fill(1);
    const [first, second] = [between(0, 1000), between(1000, 2000)].map((half) => signatureOf(weights, half));
    expect(signatureOf(weights, between(0, 2000))).toEqual(first.map((time, at) => Math.min(time, second[at])));
  });

  // Sets from 0 to `end`, and from `start` to `last`.
  const PAIRS = [
    [1, 0, 2],
    [5, 4, 9],
    [20, 10, 30],
    [25, 2, 27],
    [30, 27, 60],
    [250, 100, 400],
    [20, 20, 40],
    [20, 0, 20],
  ];

  describe.each(["equal", "skewed"] as const)("with %s weights", (name) => {
    const weights = WEIGHTS[name];
    const total = (from: number, to: number) => weights.subarray(from, to).reduce((sum, weight) => sum + weight, 0);

    // Collisions are binomial, so a true rate strays by four standard errors once in 16,000 trials.
    test.each(PAIRS)(
      "[0, %i) and [%i, %i) collide at their weighted Jaccard similarity, within four standard errors",
      (end, start, last) => {
        const [first, second] = [between(0, end), between(start, last)].map((set) => signatureOf(weights, set));
        for (const rows of [1, 2]) {
          const bands = sequence(HASHES / rows);
          const rate =
            bands.filter((band) => bandKey(first, band, rows) === bandKey(second, band, rows)).length / bands.length;
          const expected = (total(start, end) / total(0, last)) ** rows;
          expect(Math.abs(rate - expected)).toBeLessThanOrEqual(
            4 * Math.sqrt((expected * (1 - expected)) / bands.length),
          );
        }
      },
    );
  });

  test("a set's signature is the least of its members' own, in any order", () => {
    const set = between(3, 14);
    const singles = Array.from(set, (column) => signatureOf(WEIGHTS.skewed, Int32Array.of(column)));
    const least = sequence(HASHES).map((hash) => Math.min(...singles.map((single) => single[hash])));
    expect(signatureOf(WEIGHTS.skewed, set.toReversed())).toEqual(least);
  });
});

describe("buckets", () => {
  function rowsFor(keys: Int32Array, key: number, cap: number, seed = 1) {
    const builder = new BucketsBuilder(sequence(keys.length), keys.length, { bands: 1, cap, seed });
    builder.addBand(keys);
    const buckets = new Buckets(new SectionReader(builder.finish()), 1, keys.length);
    const count = buckets.collect(Int32Array.of(key));
    return [...buckets.found.subarray(0, count)];
  }

  test("with no cap, a key gives exactly the rows that have it", () => {
    const keys = sequence(500).map((row) => bandKey(Int32Array.of(row % 37), 0, 1));
    for (const key of [...keys.subarray(0, 37), 12_345]) {
      expect(rowsFor(keys, key, 0)).toEqual([...sequence(500).filter((row) => keys[row] === key)]);
    }
  });

  test("the stored label counts of a post's buckets are those of its rows", () => {
    const shape = fc.record({
      seed: fc.nat(),
      cap: fc.constantFrom(1, 4, 8, 300),
      keyBits: fc.constantFrom(4, 6, 9, 32),
    });
    fc.assert(
      fc.property(shape, fc.constantFrom(2, 3, 8), ({ seed, cap, keyBits }, classCount) => {
        const [rowCount, bands, random] = [3000, 3, seededRandom(seed)];
        // Few bits crowd the keys into one slot, which then has more buckets than cells.
        const anyKey = () => Math.floor(random() * 2 ** keyBits) | 0;
        const labelOf = Uint16Array.from({ length: rowCount }, (_, row) => Math.floor((row * classCount) / rowCount));
        const keys = Array.from({ length: bands }, () => Int32Array.from(labelOf, anyKey));
        const builder = new BucketsBuilder(sequence(rowCount), rowCount, { bands, cap, seed });
        for (const band of keys) builder.addBand(band);
        const buckets = new Buckets(new SectionReader(builder.finish()), bands, rowCount);
        const counts = new BucketCounts(buckets, labelOf, classCount);
        for (let row = 0; row < rowCount; row += 97) {
          const post = Int32Array.of(keys[0][row], anyKey(), keys[2][row]);
          const [expected, totals] = [new Int32Array(classCount), new Int32Array(classCount)];
          const found = buckets.collect(post);
          for (const hit of buckets.found.subarray(0, found)) expected[labelOf[hit]]++;
          counts.sum(post, totals);
          expect(totals).toEqual(expected);
        }
      }),
      { numRuns: 30 },
    );
  });

  test.each([1, 2, 3, 4])("a capped bucket of sorted labels keeps their proportions, with seed %i", (seed) => {
    const kept = rowsFor(new Int32Array(1000).fill(7), 7, 8, seed);
    expect(kept).toHaveLength(8);
    expect(kept.filter((row) => row < 750)).toHaveLength(6);
  });
});

describe("the spark preset", () => {
  const corpus = corpusOf(madeUpPosts({ negative: 150, neutral: 100, positive: 150 }));
  const queries = madeUpPosts({ negative: 10, neutral: 10, positive: 10 }, 9).map(({ text }) => `${text} unheard`);

  function exactSearch(query: string) {
    const words = new Set(query.split(" "));
    return Array.from({ length: corpus.rowCount }, (_, row) => {
      const other = new Set(textAt(corpus, row).split(" "));
      const shared = [...words].filter((word) => other.has(word)).length;
      return {
        row,
        label: corpus.labels[corpus.labelOf[row]],
        similarity: Math.fround(shared / (words.size + other.size - shared)),
      };
    }).sort((a, b) => b.similarity - a.similarity || a.row - b.row);
  }

  test("finds the neighbours of exact search, and takes their plain majority", async () => {
    const { bytes } = await trainModel(corpus, { preset: "spark", features: ["words"], calibrate: false });
    const index = new LshIndex(readStoredModel(bytes));
    for (const query of queries) {
      const exact = exactSearch(query);
      expect(index.nearest(featuresOf(query), 50)).toEqual(exact.slice(0, 50));

      const k = exact.findIndex(({ similarity }) => similarity < exact[20].similarity);
      const votes = new Float64Array(3);
      index.vote(k, votes);
      expect([...votes]).toEqual(
        corpus.labels.map((label) => exact.slice(0, k).filter((row) => row.label === label).length),
      );
    }
  });
});

describe("explanations", () => {
  const posts = madeUpPosts({ negative: 80, positive: 80 });

  test("show the nearest kept texts, a training post's own first", async () => {
    const model = loadModel((await trainModel(corpusOf(posts), { keepTexts: true })).bytes);
    const neighbours = model.explain(inputOf({ text: posts[5].text })).neighbours!;
    expect(neighbours).toHaveLength(5);
    expect(neighbours[0]).toEqual({ ...posts[5], similarity: 1 });
    expect(neighbours[4].similarity).toBeLessThan(1);
  });

  test("have no neighbours, and the file no text, unless texts are kept", async () => {
    const { bytes } = await trainModel(corpusOf(posts));
    expect(loadModel(bytes).explain(inputOf({ text: posts[5].text })).neighbours).toBeUndefined();
    expect(Buffer.from(bytes).includes("terrible")).toBe(false);
  });
});

// The second and third need more than a byte for each row.
test.each([
  [2, 32],
  [2, 127],
  [300, 8],
])("with %i classes and %i bands, each row votes as often as it collided, post after post", (classCount, bands) => {
  const labelOf = Uint16Array.from({ length: 500 }, (_, row) => (row * 7 + (row >> 3)) % classCount);
  const ballot = new Ballot(labelOf, new Float64Array(classCount).fill(1), bands);
  const collisions = fc.uniqueArray(fc.tuple(fc.nat(499), fc.integer({ min: 1, max: bands })), {
    selector: ([row]) => row,
  });
  fc.assert(
    fc.property(collisions, (rows) => {
      const found = Int32Array.from(rows.flatMap(([row, times]) => Array(times).fill(row)));
      const [scores, expected] = [new Float64Array(classCount), new Float64Array(classCount)];
      ballot.countCollisions(found, found.length);
      ballot.byCollisionCount(500, scores);
      for (const [row, times] of rows) expected[labelOf[row]] += times;
      expect(scores).toEqual(expected.map((votes) => votes + 2 / classCount));
    }),
    { seed: 1 },
  );
});
