import type { Static } from "@sinclair/typebox";
import { InputError } from "../../../lib/errors";
import { Matcher } from "../../../lib/trends/matcher";
import { QueryError } from "../../../lib/trends/query";
import { describeWatch, toWatch, type Watch } from "../../../lib/trends/watch";
import type { Watches } from "./context";
import type { PreviewBody, PreviewRequest } from "./schemas";

const MAX_POSTS = 4;

/** How a watch would be understood, and the latest posts that it would match. A fault is an answer, not a refusal. */
export async function preview(
  { broker, retained }: Watches,
  request: Static<typeof PreviewRequest>,
): Promise<Static<typeof PreviewBody>> {
  let watch: Watch;
  try {
    watch = toWatch({ ...request, name: "preview" });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { reason, position, length } =
      error instanceof QueryError ? error : { reason: error.message, position: null, length: null };
    return { description: null, fault: { reason, position, length }, read: 0, matched: 0, posts: [] };
  }
  const recent = (await broker.answers()) ? await retained.recent() : [];
  const matcher = new Matcher([watch]);
  const matched = recent.filter((post) => matcher.match(post, post.features).includes(watch.name));
  const different = [...new Map(matched.map(({ text, label }) => [text, { text, label }])).values()];
  return {
    description: describeWatch(watch),
    fault: null,
    read: recent.length,
    matched: matched.length,
    posts: different.slice(0, MAX_POSTS),
  };
}
