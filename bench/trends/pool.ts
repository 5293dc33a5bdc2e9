import { inputOf } from "../../lib/models/input";
import { readModel } from "../../lib/model-store/model-files";
import { readPosts } from "../../lib/sources/files/read-posts";
import { termsOf } from "../../lib/trends/terms";
import { MAX_WATCHES, toWatch, type Watch } from "../../lib/trends/watch";
import { poolOf, type PoolPost } from "./simulation";

/** Far more than the detector remembers, so that a post which is drawn again is seldom taken for a copy. */
const KEEP_ONE_IN = 6;

/** From about one post in 15 to one in 2,000 of Sentiment140. */
export const WATCHES: Watch[] = ["day", "work", "twitter", "school", "coffee", "iphone", "pizza", "obama"].map((word) =>
  toWatch({ name: word, words: [word] }),
);

/** A sample of a file's posts, with the labels that the starter model gives them. */
export async function readPool(path: string, watches: Watch[]): Promise<PoolPost[]> {
  const model = await readModel();
  const pool: PoolPost[][] = [];
  let seen = 0;
  for await (const batch of readPosts([path], { ignore: ["label", "date", "id"] })) {
    const texts = structuredClone(batch.posts.filter(() => seen++ % KEEP_ONE_IN === 0).map(({ text }) => text));
    const posts = texts.map((text) => inputOf({ text }));
    const verdicts = await model.classifyMany(posts);
    const labelled = posts.map(({ features }, at) => ({ text: texts[at], features, label: verdicts[at].label }));
    pool.push(poolOf(labelled, watches));
  }
  await model.close();
  return pool.flat();
}

/** As many watches as are allowed, each of three words, taken evenly from the 200th to the 3,200th commonest. */
export function manyWatches(pool: PoolPost[]): Watch[] {
  const counts = new Map<string, number>();
  for (const { features } of pool) {
    for (const term of termsOf(features)) if (term !== null) counts.set(term, (counts.get(term) ?? 0) + 1);
  }
  const ranked = [...counts].sort((one, other) => other[1] - one[1]).map(([term]) => term);
  return Array.from({ length: MAX_WATCHES }, (_, at) =>
    toWatch({ name: `watch-${at}`, words: [200, 1200, 2200].map((rank) => ranked[rank + 10 * at]) }),
  );
}
