import type { Command } from "commander";
import { InputError } from "../lib/errors";
import { FEED_SETTINGS } from "../lib/settings/feeds";
import { list, wholeNumber } from "../lib/settings/parsers";
import { resolveSettings } from "../lib/settings/setting";
import { readBluesky } from "../lib/sources/feeds/bluesky";
import { SYSTEM_CLOCK, type Api, type FeedContext } from "../lib/sources/feeds/feed";
import { readMastodon } from "../lib/sources/feeds/mastodon";
import { bareHashtag, inLanguages, topicsClause } from "../lib/sources/feeds/x-query";
import { searchX, type XSearchRun } from "../lib/sources/feeds/x-search";
import { readXStream } from "../lib/sources/feeds/x-stream";
import { filterPosts, type Filters } from "../lib/sources/filter";
import type { PostSource } from "../lib/sources/source";
import { addSettingFlags, parsedBy } from "./flags";
import { filtersFrom } from "./input-flags";

export const FEED_NAMES = ["bluesky", "x", "mastodon", "x-search"] as const;
export type FeedName = (typeof FEED_NAMES)[number];

export interface FeedFlags extends Filters {
  hashtag?: string[];
  account?: string[];
  rule?: string[];
  query?: string;
  maxPosts?: number;
  fresh?: boolean;
}

export type FeedRun = Pick<FeedContext, "signal" | "log" | "cursorScope">;

/** The flags that only some feeds understand. Ignoring one would read posts that were not asked for. */
const FEEDS_OF_FLAG: [keyof FeedFlags, string, FeedName[]][] = [
  ["hashtag", "--hashtag", ["x", "x-search", "mastodon"]],
  ["account", "--account", ["x", "x-search"]],
  ["rule", "--rule", ["x"]],
  ["query", "--query", ["x-search"]],
  ["maxPosts", "--max-posts", ["x-search"]],
];

export function addFeedFlags(command: Command): Command {
  const moreItems = (value: string, earlier: string[] = []): string[] => [...earlier, ...list(value)];
  const oneMore = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  command
    .optionsGroup("Live feeds:")
    .option("--hashtag <tags>", "x, x-search: posts with any of these hashtags; mastodon: with this one", moreItems)
    .option("--account <handles>", "x, x-search: posts by any of these accounts", moreItems)
    .option("--rule <rule>", "x: a rule in X's query language; repeat it for several", oneMore)
    .option("--query <query>", "x-search: a query in X's language")
    .option("--max-posts <count>", "x-search: stop at the page that reaches this many", parsedBy(wholeNumber(1)))
    .option("--fresh", "ignore the saved cursor: start a stream now, or a search from its first page");
  return addSettingFlags(command, FEED_SETTINGS).optionsGroup("Options:");
}

export function isFeed(name: string): name is FeedName {
  return FEED_NAMES.some((feed) => feed === name);
}

/** Refuses flags that mean nothing for `source`, a feed's name or a file's. */
export function checkFeedFlags(source: string, flags: FeedFlags): void {
  for (const [key, flag, feeds] of FEEDS_OF_FLAG) {
    if (flags[key] === undefined || feeds.some((feed) => feed === source)) continue;
    throw new InputError(
      `${flag} is for ${feeds.join(" or ")}, not ${source}. --match filters any source by its text.`,
    );
  }
}

/** A feed's filtered posts. A wrong call throws at once; nothing connects until the source is read. */
export function openFeed(name: FeedName, flags: FeedFlags, run: FeedRun): PostSource {
  if (name === "x-search") return openSearch(flags, run).source;
  checkFeedFlags(name, flags);
  return filterPosts(STREAMS[name](flags, feedContext(flags, run)), filtersFrom(flags));
}

const STREAMS = {
  bluesky(flags: FeedFlags, context: FeedContext): PostSource {
    return readBluesky(resolveSettings(FEED_SETTINGS, flags).blueskyUrl, context);
  },
  x(flags: FeedFlags, context: FeedContext): PostSource {
    const topics = topicsOf(flags);
    const rules = [...(topics ? [inLanguages(topics, flags.lang)] : []), ...(flags.rule ?? [])];
    return readXStream(xApi(flags), { rules, backfill: resolveSettings(FEED_SETTINGS, flags).xBackfill }, context);
  },
  mastodon(flags: FeedFlags, context: FeedContext): PostSource {
    const hashtags = (flags.hashtag ?? []).map(bareHashtag);
    if (hashtags.length > 1) throw new InputError("A Mastodon stream takes one --hashtag. For several, use --match.");
    return readMastodon(mastodonApi(flags), hashtags.at(0), context);
  },
};

export function openSearch(flags: FeedFlags, run: FeedRun): XSearchRun {
  checkFeedFlags("x-search", flags);
  const filters = filtersFrom(flags);
  const clauses = [topicsOf(flags), flags.query?.trim()].filter(Boolean);
  if (clauses.length === 0) throw new InputError("x-search needs --hashtag, --account or --query.");
  const query = inLanguages(clauses.length === 1 ? `${clauses[0]}` : `${clauses[0]} (${clauses[1]})`, flags.lang);
  const search = { query, since: filters.since, until: filters.until, maxPosts: flags.maxPosts };
  const { resumed, source } = searchX(xApi(flags), search, feedContext(flags, run));
  return { resumed, source: filterPosts(source, filters) };
}

export function feedContext(flags: FeedFlags, run: FeedRun): FeedContext {
  const stallMs = resolveSettings(FEED_SETTINGS, flags).stallSeconds * 1000;
  return { ...run, clock: SYSTEM_CLOCK, fresh: flags.fresh ?? false, stallMs };
}

export function xApi(flags: FeedFlags): Api {
  const { xUrl: url, xToken: token } = resolveSettings(FEED_SETTINGS, flags);
  const settings = { url: FEED_SETTINGS.xUrl.env, token: FEED_SETTINGS.xToken.env };
  if (!token) throw new InputError(`X needs an app's bearer token in ${settings.token}. bluesky needs no account.`);
  return { name: "X", url, token, settings };
}

function mastodonApi(flags: FeedFlags): Api {
  const { mastodonUrl: url, mastodonToken: token } = resolveSettings(FEED_SETTINGS, flags);
  const settings = { url: FEED_SETTINGS.mastodonUrl.env, token: FEED_SETTINGS.mastodonToken.env };
  if (url && token) return { name: "Mastodon", url, token, settings };
  throw new InputError(
    `Mastodon needs your server's address in ${settings.url} and a token of it in ${settings.token}.`,
  );
}

function topicsOf({ hashtag = [], account = [] }: FeedFlags): string | undefined {
  return topicsClause({ hashtags: hashtag, accounts: account });
}
