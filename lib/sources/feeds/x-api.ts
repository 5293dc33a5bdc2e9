// What X's stream and its search share.
import { InputError } from "../../errors";
import { list, onOff, url, wholeNumber } from "../../settings/parsers";
import { resolveSettings, type SettingGroup } from "../../settings/setting";
import { bearerToken, repeatedList, type Api, type FeedFlag } from "./feed";
import type { XTopics } from "./x-query";

const EXPANSIONS = ["authors", "reposts"] as const;
/** Something that X adds to a post on request, and charges for: its author's handle, or the post that it reposts. */
export type Expansion = (typeof EXPANSIONS)[number];

export const X_SETTINGS = {
  xUrl: {
    env: "UNDERTONE_X_URL",
    argument: "url",
    description: "X's API, without /2",
    fallback: "https://api.x.com",
    parse: url("https", "http"),
  },
  xToken: { env: "UNDERTONE_X_TOKEN", description: "The bearer token of an X app", secret: true, parse: bearerToken },
  xExpansions: {
    env: "UNDERTONE_X_EXPANSIONS",
    argument: "names",
    description: "The extras that X charges for: authors (handles, not numbers), reposts (their whole text), or none",
    fallback: EXPANSIONS.join(","),
    parse: expansions,
  },
  xBackfill: {
    env: "UNDERTONE_X_BACKFILL",
    description: "1 asks X's stream for up to five missed minutes on reconnecting, which needs Enterprise access",
    fallback: "0",
    parse: onOff,
  },
} satisfies SettingGroup;

export interface XFlags extends XTopics {
  maxPosts?: number;
}

export const X_FLAGS = {
  hashtag: { argument: "tags", description: "posts with any of these hashtags", parse: repeatedList },
  account: { argument: "handles", description: "posts by any of these accounts", parse: repeatedList },
  maxPosts: { argument: "count", description: "stop once X has delivered this many posts", parse: wholeNumber(1) },
} satisfies Record<keyof XFlags, FeedFlag>;

export function xApi(flags: object): Api {
  const { xUrl: url, xToken: token } = resolveSettings(X_SETTINGS, flags);
  const settings = { url: X_SETTINGS.xUrl.env, token: X_SETTINGS.xToken.env };
  if (!token) throw new InputError(`X needs an app's bearer token in ${settings.token}. bluesky needs no account.`);
  return { name: "X", url, token, settings };
}

/** X is renaming tweets to posts, in the parameters that it takes as well as in its answers. */
const FIELD_NAMES = {
  tweet: {
    fields: "created_at,lang,author_id,note_tweet,referenced_tweets",
    authors: "author_id",
    reposts: "referenced_tweets.id",
  },
  post: { fields: "created_at,lang,note_post", authors: "author_id", reposts: "referenced_posts" },
};
export type Naming = keyof typeof FIELD_NAMES;

/** Asks for what a `Post` holds, and for the whole text of long posts. */
export function fieldsQuery(wanted: Expansion[], naming: Naming = "tweet"): Record<string, string | undefined> {
  const names = FIELD_NAMES[naming];
  return { [`${naming}.fields`]: names.fields, expansions: wanted.map((each) => names[each]).join(",") || undefined };
}

function expansions(value: string): Expansion[] {
  const names = list(value.toLowerCase());
  const known = EXPANSIONS.filter((each) => names.includes(each));
  if (known.length === new Set(names).size || names.join() === "none") return known;
  throw new Error(`must be ${EXPANSIONS.join(", ")}, both with a comma between them, or none`);
}
