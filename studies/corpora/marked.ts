import { NEUTRAL, type Post } from "../../lib/post";
import { labelPosts, paperRules } from "../../lib/sources/label-by";
import { PAPER_MARKS } from "../../lib/sources/marks";
import type { PostSource } from "../../lib/sources/source";
import type { StudyContext } from "../study";
import type { Dataset } from "./datasets";
import { draw, drawFrom } from "./draw";

export type MarkKind = keyof typeof PAPER_MARKS;

export interface MarkedClass {
  label: string;
  /** In a seeded order. */
  posts: Post[];
}

/** Spares the tokenizer the great majority of a large corpus. */
const MAY_HOLD: Record<MarkKind, RegExp> = {
  emoticons: /./s,
  hashtags: new RegExp(PAPER_MARKS.hashtags.replaceAll(",", "|"), "i"),
};

/** The posts of each of the paper's marks, by its rules, with the mark taken out. */
export async function markedClasses({ seed }: StudyContext, by: MarkKind, datasets: Dataset[]): Promise<MarkedClass[]> {
  async function* candidates(): PostSource {
    for (const { train } of datasets) {
      for await (const { posts } of train.open()) yield { posts: posts.filter(({ text }) => MAY_HOLD[by].test(text)) };
    }
  }
  const rules = { ...paperRules(by), balance: false };
  const { posts } = await drawFrom(labelPosts(candidates(), by, rules), Infinity, seed);
  const labels = [...new Set(rules.marks?.values())];
  return labels.map((label) => ({ label, posts: posts.filter((post) => post.label === label) }));
}

/** Posts with no sentiment. */
export async function neutralPosts(context: StudyContext, { train }: Dataset): Promise<Post[]> {
  return (await draw(context, train)).posts.filter(({ label }) => label === NEUTRAL);
}
