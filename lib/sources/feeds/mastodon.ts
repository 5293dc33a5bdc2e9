import { createParser } from "eventsource-parser";
import type { Post } from "../../post";
import type { PostBatch, PostSource } from "../source";
import { reconnecting } from "./back-off";
import { LONGEST_MESSAGE, type Api, type FeedContext } from "./feed";
import { streamText } from "./http";
import { createMessageReader } from "./messages";

/** New public posts that a Mastodon server sees: all of them, or those with one hashtag. The stream has no cursor. */
export function readMastodon(api: Api, hashtag: string | undefined, context: FeedContext): PostSource {
  const request = { path: `/api/v1/streaming/${hashtag ? "hashtag" : "public"}`, query: { tag: hashtag } };
  const readMessage = createMessageReader("mastodon", context);

  async function* connect(): AsyncGenerator<PostBatch> {
    const posts: Post[] = [];
    const parser = createParser({
      maxBufferSize: LONGEST_MESSAGE,
      onEvent({ event, data }) {
        if (event === "update") posts.push(...readMessage(data));
      },
      onError({ type }) {
        if (type === "max-buffer-size-exceeded") throw new Error("a message never ends");
      },
    });
    for await (const text of streamText(api, request, context)) {
      parser.feed(text);
      yield { posts: posts.splice(0) };
    }
  }
  return reconnecting(connect, context);
}
