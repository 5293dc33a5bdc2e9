import { join } from "node:path";
import { readModel } from "../../lib/model-store/model-files";
import type { LabelledText } from "../../lib/models/adapted/adapt";
import type { Example } from "../../lib/models/adapted/head";
import { inputOf } from "../../lib/models/input";
import { readPosts } from "../../lib/sources/files/read-posts";
import { seededRandom, sequence, shuffle } from "../../lib/arrays/random";

const MAX_POSTS = 6000;

export interface LabelledSet {
  /** Labels are drawn from these, and theirs are the shares to estimate. */
  posts: LabelledText[];
  test: LabelledText[];
}

export interface ScoredSet {
  labels: readonly string[];
  posts: Example[];
  test: Example[];
}

export async function readSet(folder: string, name: string): Promise<LabelledSet> {
  const read = async (part: string): Promise<LabelledText[]> => {
    const all: LabelledText[] = [];
    for await (const { posts } of readPosts([join(folder, "languages", "labelled", `${name}.${part}.jsonl.gz`)])) {
      all.push(...posts.flatMap(({ text, label }) => (label === null ? [] : [{ text, label }])));
    }
    return all;
  };
  const posts = await read("train");
  return { posts: drawRows(posts.length, MAX_POSTS, 0).map((row) => posts[row]), test: await read("test") };
}

/** The model reads each post once, and every draw uses that. */
export async function scoreSet(set: LabelledSet, modelName: string): Promise<ScoredSet> {
  const model = await readModel(modelName);
  const score = async (posts: LabelledText[]): Promise<Example[]> =>
    (await model.readMany(posts.map(inputOf))).map((reading, at) => ({ reading, label: posts[at].label }));
  const scored = { labels: model.labels, posts: await score(set.posts), test: await score(set.test) };
  await model.close();
  return scored;
}

export function drawRows(rowCount: number, count: number, seed: number): number[] {
  return [...shuffle(sequence(rowCount), seededRandom(seed)).subarray(0, count)];
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
