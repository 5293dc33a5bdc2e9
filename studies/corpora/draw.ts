import { mix } from "../../lib/arrays/mix";
import { CorpusBuilder, type Corpus } from "../../lib/features/corpus";
import { featuresOf } from "../../lib/features/featurize";
import { holdOut } from "../../lib/models/split";
import type { Post } from "../../lib/post";
import type { PostSource } from "../../lib/sources/source";
import { hashToken } from "../../lib/text/hash";
import type { StudyContext } from "../study";
import type { Part } from "./datasets";

export interface Drawn {
  /** In a seeded order, so that the first n are a fair sample too. */
  posts: Post[];
  /** How many there were to draw from. */
  total: number;
}

/** A seeded sample from all over the source. The text decides, so a post's repeats come with it. */
export async function drawFrom(source: PostSource, count: number, seed: number): Promise<Drawn> {
  let kept: { rank: number; post: Post }[] = [];
  let bar = Infinity;
  let total = 0;
  function trim(): void {
    kept = kept.sort((a, b) => a.rank - b.rank).slice(0, count);
    if (kept.length === count) bar = kept[count - 1].rank;
  }
  for await (const { posts } of source) {
    total += posts.length;
    for (const post of posts) {
      const rank = mix(hashToken(post.text) ^ mix(seed));
      if (rank < bar) kept.push({ rank, post });
    }
    if (kept.length > 2 * count) trim();
  }
  trim();
  return { posts: kept.map(({ post }) => post), total };
}

/** As many posts as any set-up may use. The files are read once in a run. */
export function draw({ steps, sizes, seed }: StudyContext, part: Part): Promise<Drawn> {
  return steps.once(`draw ${part.key}`, () => drawFrom(part.open(), sizes.posts, seed));
}

/** Of the posts that have a label. */
export function corpusOf(posts: Post[]): Corpus {
  const builder = new CorpusBuilder();
  for (const { text, label } of posts) if (label !== null) builder.add(featuresOf(text), label);
  return builder.finish();
}

/** About `count` rows, with the classes in proportion. A smaller sample lies within a larger one. */
export function cutDown(corpus: Corpus, count: number, seed: number): Corpus {
  return count >= corpus.rowCount ? corpus : holdOut(corpus, count / corpus.rowCount, seed + 1).heldOut;
}

export async function* sourceOf(posts: Post[]): PostSource {
  for (let start = 0; start < posts.length; start += 1000) yield { posts: posts.slice(start, start + 1000) };
}

export async function collect(source: PostSource): Promise<Post[]> {
  const batches: Post[][] = [];
  for await (const { posts } of source) batches.push(posts);
  return batches.flat();
}
