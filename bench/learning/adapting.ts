import { SectionReader } from "../../lib/arrays/sections";
import { CorpusBuilder } from "../../lib/features/corpus";
import { featuresOf } from "../../lib/features/featurize";
import { fitHead, openHead, type Head } from "../../lib/models/adapted/head";
import { inputOf } from "../../lib/models/input";
import { loadModel } from "../../lib/models/load";
import { trainModel } from "../../lib/models/train";
import { drawRows, mean, type LabelledSet, type ScoredSet } from "./sets";

export function headOf({ labels, posts }: ScoredSet, rows: number[]): Head {
  const names = { labels, baseLabels: labels };
  return openHead(
    new SectionReader(
      fitHead(
        rows.map((row) => posts[row]),
        names,
      ),
    ),
    names,
  );
}

export function accuracyAsItCame({ test }: ScoredSet): number {
  return mean(test.map(({ reading, label }) => Number(reading.verdict.label === label)));
}

export function accuracyAdapted(set: ScoredSet, labelCount: number, seed: number): number {
  const head = headOf(set, drawRows(set.posts.length, labelCount, seed));
  return mean(set.test.map(({ reading, label }) => Number(head(reading).label === label)));
}

/** Of `undertone train` with no options, on the same labels. */
export async function accuracyAlone({ posts, test }: LabelledSet, labelCount: number, seed: number): Promise<number> {
  const corpus = new CorpusBuilder();
  for (const row of drawRows(posts.length, labelCount, seed)) corpus.add(featuresOf(posts[row].text), posts[row].label);
  const model = loadModel((await trainModel(corpus.finish())).bytes);
  return mean(test.map((post) => Number(model.classify(inputOf(post)).label === post.label)));
}
