import type { Post } from "../post";
import { hashToken } from "../text/hash";
import type { PostSource } from "./source";

const BATCH_POSTS = 1000;

/** At most `count` posts from all over the source, the same ones each time. A sorted file's first rows hold one class. */
export async function* sampleOf(source: PostSource, count: number): PostSource {
  let kept: { rank: number; post: Post }[] = [];
  let bar = Infinity;
  function trim(): void {
    kept = kept.sort((a, b) => a.rank - b.rank).slice(0, count);
    if (kept.length === count) bar = kept[count - 1].rank;
  }
  for await (const { posts } of source) {
    for (const post of posts) {
      const rank = hashToken(post.id);
      // Cloned, because its strings may be slices that would keep the reader's large ones alive.
      if (rank < bar) kept.push({ rank, post: structuredClone(post) });
    }
    if (kept.length > 2 * count) trim();
  }
  trim();
  for (let start = 0; start < kept.length; start += BATCH_POSTS) {
    const posts = kept.slice(start, start + BATCH_POSTS).map(({ post }) => post);
    yield { posts, progress: (start + posts.length) / kept.length };
  }
}
