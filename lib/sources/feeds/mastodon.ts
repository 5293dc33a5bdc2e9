import { createParser } from "eventsource-parser";
import { InputError } from "../../errors";
import type { Post } from "../../post";
import { url } from "../../settings/parsers";
import { resolveSettings, type SettingGroup } from "../../settings/setting";
import type { PostBatch, PostSource } from "../source";
import { reconnecting } from "./back-off";
import { bearerToken, MAX_MESSAGE_BYTES, repeatedList, type Api, type Feed, type FeedContext } from "./feed";
import { streamText } from "./http";
import { createMessageReader } from "./messages";
import { bareHashtag } from "./x-query";

const QUIET_MS = 60_000;

const SETTINGS = {
  // No default: a token belongs to one server, and must not be sent to another.
  mastodonUrl: {
    env: "UNDERTONE_MASTODON_URL",
    argument: "url",
    description: "The Mastodon server that issued the token, such as https://mastodon.example",
    parse: url("https", "http"),
  },
  mastodonToken: {
    env: "UNDERTONE_MASTODON_TOKEN",
    description: "A Mastodon access token with the read:statuses scope",
    secret: true,
    parse: bearerToken,
  },
} satisfies SettingGroup;

export const MASTODON: Feed<{ hashtag?: string[] }> = {
  settings: SETTINGS,
  flags: { hashtag: { argument: "tags", description: "posts with this one hashtag", parse: repeatedList } },
  open(flags, context) {
    const hashtags = (flags.hashtag ?? []).map(bareHashtag);
    if (hashtags.length > 1) throw new InputError("A Mastodon stream takes one --hashtag. For several, use --match.");
    return { source: readMastodon(mastodonApi(flags), hashtags.at(0), context) };
  },
};

function mastodonApi(flags: object): Api {
  const { mastodonUrl: url, mastodonToken: token } = resolveSettings(SETTINGS, flags);
  const settings = { url: SETTINGS.mastodonUrl.env, token: SETTINGS.mastodonToken.env };
  if (url && token) return { name: "Mastodon", url, token, settings };
  throw new InputError(
    `Mastodon needs your server's address in ${settings.url} and a token of it in ${settings.token}.`,
  );
}

/** New public posts that a Mastodon server sees: all of them, or those with one hashtag. The stream has no cursor. */
export function readMastodon(api: Api, hashtag: string | undefined, context: FeedContext): PostSource {
  const { clock, log } = context;
  const request = { path: `/api/v1/streaming/${hashtag ? "hashtag" : "public"}`, query: { tag: hashtag } };
  const readMessage = createMessageReader("mastodon", context);
  const quietWarning =
    `${new URL(api.url).host} is connected, but has sent no post for a minute. ` +
    `${hashtag ? `#${hashtag} may be rare, or the` : "The"} server may have turned this feed off, ` +
    "as mastodon.social has its public one. If so, use another server.";
  let warnAt: number | undefined;

  async function* connect(): AsyncGenerator<PostBatch> {
    const posts: Post[] = [];
    const parser = createParser({
      maxBufferSize: MAX_MESSAGE_BYTES,
      onEvent({ event, data }) {
        if (event === "update") posts.push(...readMessage(data));
      },
      onError({ type }) {
        if (type === "max-buffer-size-exceeded") throw new Error("a message never ends");
      },
    });
    // A feed that is off still sends heartbeats and deletions, so it is no stall.
    for await (const text of streamText(api, request, context)) {
      parser.feed(text);
      const hasPosts = posts.length > 0;
      yield { posts: posts.splice(0) };
      if (hasPosts || warnAt === undefined) warnAt = clock.now() + QUIET_MS;
      if (clock.now() < warnAt) continue;
      log.warn(quietWarning);
      warnAt = Infinity;
    }
  }
  return reconnecting(connect, context);
}
