import type { Post } from "../post";
import { ScratchFile } from "./files/scratch-file";
import type { PostSource } from "./source";

/** Characters of posts sorted in memory at a time, counting each post's fixed cost as 200. */
const RUN_LENGTH = 48_000_000;
/** Merging holds one block of each run. */
const BLOCK_POSTS = 256;

/**
 * Posts from oldest to newest, and then those with no date; equal ones keep their order. What does not fit in
 * memory is sorted in runs, which wait in a temporary file and are merged.
 */
export async function* sortByDate(source: PostSource, runLength: number = RUN_LENGTH): PostSource {
  let file: ScratchFile | undefined;
  const runs: AsyncIterable<Post[]>[] = [];
  let posts: Post[] = [];
  let length = 0;
  try {
    for await (const batch of source) {
      // A text is a slice that keeps its whole chunk of the file alive, also when a filter dropped the rest of it.
      for (const post of structuredClone(batch.posts)) {
        posts.push(post);
        if ((length += post.text.length + 200) < runLength) continue;
        file ??= await ScratchFile.create();
        const start = file.size;
        for await (const block of sortedBlocks(posts)) await file.appendBlock(block);
        runs.push(file.readBlocks<Post[]>(start, file.size));
        [posts, length] = [[], 0];
      }
    }
    yield* merge([...runs, sortedBlocks(posts)]);
  } finally {
    await file?.close();
  }
}

function timeOf(post: Post): number {
  return post.createdAt ?? Number.MAX_SAFE_INTEGER;
}

async function* sortedBlocks(posts: Post[]): AsyncGenerator<Post[]> {
  posts.sort((one, other) => timeOf(one) - timeOf(other));
  for (let at = 0; at < posts.length; at += BLOCK_POSTS) yield posts.slice(at, at + BLOCK_POSTS);
}

interface Cursor {
  run: number;
  blocks: AsyncIterator<Post[]>;
  block: Post[];
  at: number;
}

async function* merge(runs: AsyncIterable<Post[]>[]): PostSource {
  // In descending order, so that the cursor at the oldest post is last.
  const cursors: Cursor[] = [];
  for (const [run, blocks] of runs.entries()) {
    const cursor = { run, blocks: blocks[Symbol.asyncIterator](), block: [], at: 0 };
    if (await refill(cursor)) insert(cursors, cursor);
  }
  let posts: Post[] = [];
  for (let cursor = cursors.pop(); cursor !== undefined; cursor = cursors.pop()) {
    posts.push(cursor.block[cursor.at++]);
    if (cursor.at < cursor.block.length || (await refill(cursor))) insert(cursors, cursor);
    if (posts.length === BLOCK_POSTS || cursors.length === 0) {
      yield { posts };
      posts = [];
    }
  }
}

async function refill(cursor: Cursor): Promise<boolean> {
  const next = await cursor.blocks.next();
  [cursor.block, cursor.at] = [next.done ? [] : next.value, 0];
  return !next.done;
}

function insert(cursors: Cursor[], cursor: Cursor): void {
  const time = timeOf(cursor.block[cursor.at]);
  let [low, high] = [0, cursors.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const other = cursors[middle];
    if ((timeOf(other.block[other.at]) - time || other.run - cursor.run) > 0) low = middle + 1;
    else high = middle;
  }
  cursors.splice(low, 0, cursor);
}
