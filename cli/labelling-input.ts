import { isLabelFile } from "../labelling/label-file";
import { postsOfLabelFile } from "../labelling/read-labelled";
import type { PostSource } from "../lib/sources/source";

/** The posts of any label files among `paths`, and then those that `open` reads from the others. */
export async function* withLabelFiles(paths: string[], open: (others: string[]) => PostSource): PostSource {
  const labelFiles = paths.filter(isLabelFile);
  const others = paths.filter((path) => !labelFiles.includes(path));
  for (const path of labelFiles) yield { posts: postsOfLabelFile(path) };
  if (others.length > 0) yield* open(others);
}
