import type { Post } from "../../post";
import { postsFromJson } from "../shapes";
import type { FeedContext } from "./feed";

/** Gives a function from one message of a feed to its posts. A message that cannot be read is counted and skipped. */
export function createMessageReader(source: string, { log }: FeedContext): (json: string) => Post[] {
  let skipped = 0;
  return (json) => {
    try {
      return postsFromJson(json).map((post) => ({ ...post, source }));
    } catch {
      // The 1st, 2nd, 4th, 8th and so on, to keep a broken feed from flooding the log. Its text may echo a token.
      if (Number.isInteger(Math.log2(++skipped))) log.warn({ skipped }, "skipped a message that is no readable post");
      return [];
    }
  };
}
