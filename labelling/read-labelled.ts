import type { Post } from "../lib/post";
import type { FileBatch } from "../lib/sources/files/read-posts";
import { NOT_RANDOM } from "./export";
import { isLabelFile, readLabelFile } from "./label-file";

export interface LabelledPost extends Post {
  label: string;
  /** True where `undertone label` recorded that the post was not drawn at random. It can teach, but not measure. */
  isPicked: boolean;
}

/** The labelled posts of label files, of their exports, and of any other files that `open` reads. */
export async function readLabelled(
  paths: readonly string[],
  open: (path: string, options: { keepRows: true }) => AsyncIterable<FileBatch>,
): Promise<LabelledPost[]> {
  const labelled: LabelledPost[] = [];
  for (const path of paths) {
    if (isLabelFile(path)) {
      for (const post of postsOfLabelFile(path)) labelled.push(post);
      continue;
    }
    for await (const { posts, table } of open(path, { keepRows: true })) {
      const picked = new Set(table?.rows.filter(({ cells }) => cells[3] === NOT_RANDOM).map(({ post }) => post));
      for (const post of posts) {
        if (post.label !== null) labelled.push({ ...post, label: post.label, isPicked: picked.has(post) });
      }
    }
  }
  return labelled;
}

export function postsOfLabelFile(path: string): LabelledPost[] {
  return [...readLabelFile(path).decisions.values()].flatMap(({ post, label, draw }) =>
    label === null ? [] : [{ ...post, source: "file", lang: null, label, isPicked: draw !== "random" }],
  );
}
