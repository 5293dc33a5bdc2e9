import { createWriteStream, existsSync } from "node:fs";
import { rename } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import type { Post } from "../../lib/post";
import { readPosts } from "../../lib/sources/files/read-posts";
import { sentiment140Row } from "../../lib/sources/files/sentiment140-row";
import { hashToken } from "../../lib/text/hash";
import { tokenize } from "../../lib/text/tokenize";
import type { Bench, Kind } from "./bench";
import { runMeasured, UNDERTONE } from "./processes";

const ROWS_PER_WRITE = 5000;
/** One turn at single-thread speed reads the test file this many times over. */
export const QUERY_PASSES = 2;

export async function postsOf(path: string): Promise<Post[]> {
  const posts: Post[] = [];
  for await (const batch of readPosts([path])) posts.push(...batch.posts);
  return posts;
}

/** A file's posts in a fixed, shuffled order. */
export async function shuffledPosts(path: string): Promise<Post[]> {
  const posts = await postsOf(path);
  const ranks = posts.map((_, row) => hashToken(String(row)));
  return [...posts.keys()].sort((a, b) => ranks[a] - ranks[b]).map((row) => posts[row]);
}

/** `count` training posts, shuffled, in Sentiment140's layout. */
export function postsFile(bench: Bench, count: number): Promise<string> {
  return madeOnce(bench.path(`posts-${count}.csv`), async function* () {
    yield* linesOf((await shuffledPosts(bench.train)).slice(0, count), (post) => sentiment140Row(post));
  });
}

/**
 * The training file at `scale` times its size. Above 1, each further copy joins the first half of every post to the second
 * half of another with the same label, so that the rows are distinct and bring new n-grams.
 */
export function scaledFile(bench: Bench, scale: number): Promise<string> {
  return madeOnce(bench.path(`train-${scale}x.csv`), async function* () {
    const posts = await shuffledPosts(bench.train);
    yield* linesOf(posts.slice(0, Math.round(posts.length * scale)), (post) => sentiment140Row(post));
    for (const label of new Set(posts.map((post) => post.label))) {
      const own = posts.filter((post) => post.label === label);
      for (let copy = 1; copy < scale; copy++) {
        yield* linesOf(own, (post, row) => {
          const text = `${halvesOf(post.text)[0]}${halvesOf(own[(row + copy) % own.length].text)[1]}`;
          return sentiment140Row({ ...post, text, id: `${post.id}-${copy}` });
        });
      }
    }
  });
}

/** What the peers read: our own tokens, in fastText's layout. */
export async function tokenisedFiles(bench: Bench): Promise<Record<"train" | "test" | "queries", string>> {
  const line = ({ label, text }: Post): string => `__label__${label} ${tokenize(text).tokens}\n`;
  const write = (name: string, read: () => Promise<Post[]>, passes: number): Promise<string> =>
    madeOnce(bench.path(name), async function* () {
      const posts = await read();
      for (let pass = 0; pass < passes; pass++) yield* linesOf(posts, line);
    });
  return {
    train: await write("train.txt", () => shuffledPosts(bench.train), 1),
    test: await write("test.txt", () => shuffledPosts(bench.test), 1),
    queries: await write(`queries-${QUERY_PASSES}.txt`, () => postsOf(bench.test), QUERY_PASSES),
  };
}

/** The default model of a kind, as the training part last left it. */
export async function modelFile(bench: Bench, kind: Kind): Promise<string> {
  const path = bench.path(`${kind}.model`);
  if (!existsSync(path))
    await runMeasured([UNDERTONE, "train", bench.train, "--kind", kind, "--out", path], bench.signal);
  return path;
}

function halvesOf(text: string): [string, string] {
  const middle = text.indexOf(" ", text.length >> 1);
  return middle < 0 ? [text, ` ${text}`] : [text.slice(0, middle), text.slice(middle)];
}

function* linesOf(posts: Post[], line: (post: Post, row: number) => string): Generator<string> {
  for (let start = 0; start < posts.length; start += ROWS_PER_WRITE) {
    yield posts
      .slice(start, start + ROWS_PER_WRITE)
      .map((post, at) => line(post, start + at))
      .join("");
  }
}

async function madeOnce(path: string, contents: () => AsyncGenerator<string>): Promise<string> {
  if (existsSync(path)) return path;
  await pipeline(contents, createWriteStream(`${path}.partial`));
  await rename(`${path}.partial`, path);
  return path;
}
