import type { Draft } from "../fields/draft";
import { currentLanguageTag } from "../language-tags";
import { isObject, objectOf, objectsOf, stringOf, type JsonObject } from "./json";
import type { Shape } from "./shape";

const V1_NOTICES = ["delete", "limit", "scrub_geo", "status_withheld", "user_withheld", "disconnect", "warning"];
const PAGING = ["result_count", "newest_id", "next_token"];
/** X is renaming tweets to posts, so each of these fields has two names. */
const V2_FIELDS = [
  ...["edit_history_tweet_ids", "referenced_tweets", "note_tweet"],
  ...["edit_history_post_ids", "referenced_posts", "note_post"],
  ...["author_id", "conversation_id"],
];

/** Tweets of the v1.1 API, and of an account archive, which wraps each in `tweet`. */
export const TWITTER_V1: Shape = {
  name: "Twitter v1.1",
  read(value) {
    const tweet = isObject(value.tweet) ? value.tweet : value;
    const marked = "id_str" in tweet || "extended_tweet" in tweet || "retweeted_status" in tweet || tweet !== value;
    if (marked && fullText(tweet) !== "") return [fromV1(tweet)];
    const keys = Object.keys(value);
    return keys.length === 1 && V1_NOTICES.includes(keys[0]) && isObject(value[keys[0]]) ? [] : undefined;
  },
};

/** Stream lines and search pages of the v2 API, and tweets that twarc has flattened. */
export const X_V2: Shape = {
  name: "X v2",
  read(value) {
    if (typeof value.text === "string") {
      return isV2(value) ? [fromV2(value, new Map(), new Map())] : undefined;
    }
    const tweets = isObject(value.data) ? [value.data] : objectsOf(value.data);
    if (tweets.length === 0)
      return Array.isArray(value.errors) || "result_count" in objectOf(value.meta) ? [] : undefined;
    if (!tweets.every((tweet) => typeof tweet.text === "string" && "id" in tweet)) return undefined;
    const isPage =
      "includes" in value || "matching_rules" in value || PAGING.some((key) => key in objectOf(value.meta));
    // Anyone may call a list of records `data`, with `meta` beside it, and theirs can have labels.
    if (!isPage && !isV2(tweets[0])) return undefined;
    const includes = objectOf(value.includes);
    const [users, referenced] = [byId(includes.users), byId(includes.posts ?? includes.tweets)];
    return tweets.map((tweet) => fromV2(tweet, users, referenced));
  },
};

/** Forums and help desks have an `author_id` too, so the id must be a number, as X's are. */
function isV2(tweet: JsonObject): boolean {
  return V2_FIELDS.some((field) => field in tweet) && /^\d+$/.test(stringOf(tweet.id));
}

function fullText(tweet: JsonObject): string {
  return stringOf(objectOf(tweet.extended_tweet).full_text, tweet.full_text, tweet.text);
}

function fromV1(tweet: JsonObject): Draft {
  const original = objectOf(tweet.retweeted_status);
  const text = retweetText(fullText(tweet), stringOf(objectOf(original.user).screen_name), fullText(original));
  return draftOf(tweet, text, stringOf(objectOf(tweet.user).screen_name, tweet.screen_name, tweet.user));
}

function fromV2(tweet: JsonObject, users: Map<string, JsonObject>, referenced: Map<string, JsonObject>): Draft {
  const textOf = (each: JsonObject): string => stringOf(objectOf(each.note_post ?? each.note_tweet).text, each.text);
  const nameOf = (each: JsonObject): string =>
    stringOf(objectOf(each.author).username, users.get(stringOf(each.author_id))?.username, each.username, each.author);
  const links = objectsOf(tweet.referenced_posts ?? tweet.referenced_tweets);
  const link = links.find(({ type }) => type === "retweeted" || type === "reposted") ?? {};
  const original = referenced.get(stringOf(link.id)) ?? link;
  const text = retweetText(textOf(tweet), nameOf(original), textOf(original));
  return draftOf(tweet, text, stringOf(nameOf(tweet), tweet.author_id));
}

/** A retweet's own text is cut short, so it is rebuilt from the original's where that is at hand. */
function retweetText(own: string, originalAuthor: string, originalText: string): string {
  if (originalText === "") return own;
  return `${/^RT @\w+: /.exec(own)?.[0] ?? (originalAuthor ? `RT @${originalAuthor}: ` : "RT ")}${originalText}`;
}

function draftOf(tweet: JsonObject, text: string, author: string): Draft {
  // X gives each edit a new id. All the versions of a post take that of the first, so that they can be counted once.
  const versions = tweet.edit_history_post_ids ?? tweet.edit_history_tweet_ids;
  const id = stringOf(Array.isArray(versions) ? versions[0] : undefined, tweet.id_str, tweet.id);
  const date = stringOf(tweet.created_at, tweet.timestamp_ms);
  return { id, text, label: "", date, author, lang: currentLanguageTag(stringOf(tweet.lang)), source: "x" };
}

function byId(list: unknown): Map<string, JsonObject> {
  return new Map(objectsOf(list).map((item) => [stringOf(item.id), item]));
}
