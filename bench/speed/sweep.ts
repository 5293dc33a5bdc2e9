import { SectionReader } from "../../lib/arrays/sections";
import { featuresAt, type Corpus } from "../../lib/features/corpus";
import type { Features } from "../../lib/features/features";
import { kindNamed } from "../../lib/models/kinds";
import { LshIndex } from "../../lib/models/lsh/lsh-index";
import { bestOf, scoreShares } from "../../lib/models/shares";
import { settle } from "../../lib/models/train";
import { fitterOf } from "../../lib/models/validation";
import { readPosts } from "../../lib/sources/files/read-posts";
import { readCorpus } from "../../lib/sources/read-corpus";
import { secondsSince, type Bench } from "./bench";

export const BANDS = [16, 32, 64];
export const CAPS = [2, 8, 32];
const RECALL_QUERIES = 200;
const NEAREST = 10;
const VOTERS = 200;

/** The index across bands and caps. Recall is the share of a post's ten exact neighbours that are among its voters. */
export async function benchSweep(bench: Bench): Promise<void> {
  const [train, test] = [await corpusOf(bench.train), await corpusOf(bench.test)];
  const queries = Array.from({ length: RECALL_QUERIES }, (_, at) =>
    featuresAt(test, Math.floor((at * test.rowCount) / RECALL_QUERIES)),
  );
  const fit = fitterOf(kindNamed("lsh"), train);
  const shares = new Float64Array(train.labels.length);
  let exact: number[][] | undefined;
  for (const bands of BANDS) {
    for (const cap of CAPS) {
      bench.signal.throwIfAborted();
      const name = `${bands} bands, cap ${cap}:`;
      const settings = settle(train, { kind: "lsh", bands, cap, k: VOTERS }, {});
      const sections = await fit(settings, () => undefined);
      const index = new LshIndex({ labels: train.labels, settings, sections: new SectionReader(sections) });
      const bytes = Object.values(sections).reduce((sum, section) => sum + section.byteLength, 0);
      const startedAt = performance.now();
      const right = test.labelOf.filter(
        (truth, row) => scoreShares(index, featuresAt(test, row), shares) && bestOf(shares) === truth,
      );
      bench.record(`${name} speed`, test.rowCount / secondsSince(startedAt), "posts/s");
      bench.record(`${name} accuracy`, (100 * right.length) / test.rowCount, "%");
      bench.record(`${name} size`, bytes / 1e6, "MB");

      // Features and weights are the same for every setting, and so are the exact neighbours.
      const truth = (exact ??= exactNeighbours(index, train, queries));
      const found = queries.flatMap((query, at) =>
        index.nearest(query, VOTERS).filter(({ row }) => truth[at].includes(row)),
      );
      bench.record(`${name} recall`, (100 * found.length) / truth.flat().length, "%");
    }
  }
}

async function corpusOf(path: string): Promise<Corpus> {
  return (await readCorpus(readPosts([path], { ignore: ["date"] }))).corpus;
}

/** Each query's nearest rows by weighted Jaccard similarity, in one pass over the corpus. */
function exactNeighbours({ vectorizer, weights }: LshIndex, corpus: Corpus, queries: Features[]): number[][] {
  const columnsOf = (features: Features): Int32Array => {
    const { columns, size } = vectorizer.vectorize(features);
    return columns.subarray(0, size);
  };
  const weightOf = (columns: Int32Array): number => columns.reduce((sum, column) => sum + weights[column], 0);
  const queryWeights = queries.map((query) => weightOf(columnsOf(query)));
  const holders = new Map<number, number[]>();
  queries.forEach((query, at) => {
    for (const column of columnsOf(query)) holders.set(column, [...(holders.get(column) ?? []), at]);
  });

  const best = queries.map((): { row: number; similarity: number }[] => []);
  const bars = new Float64Array(queries.length);
  const shared = new Float64Array(queries.length);
  for (let row = 0; row < corpus.rowCount; row++) {
    const columns = columnsOf(featuresAt(corpus, row));
    const rowWeight = weightOf(columns);
    shared.fill(0);
    for (const column of columns) for (const at of holders.get(column) ?? []) shared[at] += weights[column];
    for (let at = 0; at < queries.length; at++) {
      const similarity = shared[at] / (queryWeights[at] + rowWeight - shared[at]);
      if (!(similarity > bars[at])) continue;
      best[at] = [...best[at], { row, similarity }].sort((a, b) => b.similarity - a.similarity).slice(0, NEAREST);
      bars[at] = best[at][NEAREST - 1]?.similarity ?? 0;
    }
  }
  return best.map((nearest) => nearest.map(({ row }) => row));
}
