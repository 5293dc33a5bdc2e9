import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "./command";
import { generatePosts, type PostRange } from "./posts";

export const CHEAP_MODEL = ["--kind", "bayes", "--no-tune", "--no-calibrate"];
/** Quick to build, yet it holds every row, so that one missing or repeated row changes its bytes. */
export const CORPUS_MODEL = ["--kind", "lsh", "--bands", "4", "--no-tune", "--no-calibrate"];

export interface ModelFile {
  path: string;
  bytes: Buffer;
  id: string;
}

export const sha256 = (bytes: Buffer): string => createHash("sha256").update(bytes).digest("hex");
export const idOf = (bytes: Buffer): string => sha256(bytes).slice(0, 12);

/** What `undertone train` makes of some posts, with no broker and nothing to disturb it. Kept in `folder`. */
export async function trainedModel(folder: string, posts: PostRange, flags: string[]): Promise<ModelFile> {
  const path = join(folder, `${posts.name}-${posts.count}.model`);
  if (!existsSync(path)) {
    const train = new Command(["train", "-", "--out", path, ...flags]);
    await train.write(generatePosts(posts));
    await train.finish();
  }
  const bytes = readFileSync(path);
  return { path, bytes, id: idOf(bytes) };
}
