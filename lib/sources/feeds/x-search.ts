import { InputError } from "../../errors";
import { formatCount } from "../../format/numbers";
import { resolveSettings } from "../../settings/setting";
import { postsFromJson } from "../shapes";
import type { PostSource } from "../source";
import { openCursor, type Cursor } from "./cursor";
import type { Api, Feed, FeedContext, OpenFeed } from "./feed";
import { fetchJson, type JsonAnswer } from "./http";
import { askedWait, Refusal } from "./http-failure";
import { explain } from "./problems";
import { RecentIds } from "./recent-ids";
import { fieldsQuery, X_FLAGS, X_SETTINGS, xApi, type Expansion, type Naming, type XFlags } from "./x-api";
import { inLanguages, inUnmappedLanguages, topicsClause, xLanguageFilters } from "./x-query";
import { afterPage, firstPosition, hasExpired, isPosition, remainder, type Position } from "./x-search-position";
import { unlimitedWarning, XUsage } from "./x-usage";

export interface XSearch {
  query: string;
  /** The query as version 0.1 wrote it. A search that it left unfinished goes on with that. */
  formerQuery?: string;
  /** Milliseconds since 1970. With no `since`, X searches the last seven days. */
  since?: number;
  until?: number;
  /** Stop at the page that reaches this many posts, keeping the cursor. */
  maxPosts?: number;
  expansions: Expansion[];
}

interface Page {
  data?: unknown[];
  meta?: { next_token?: string };
}

const PAGE_SIZES = { min: 10, recent: 100, all: 500 };
/** Full-archive search allows one request a second. */
const ARCHIVE_PAUSE_MS = 1000;
/** With no limit given, a user at a terminal is asked at this many posts, and again at each tenfold. */
const ASK_AT_POSTS = 1000;

export const X_SEARCH: Feed<XFlags & { query?: string }> = {
  settings: X_SETTINGS,
  flags: { ...X_FLAGS, query: { argument: "query", description: "a query in X's language" } },
  ends: true,
  open(flags, context) {
    const { since, until, lang, maxPosts } = flags;
    const [topics, own] = [topicsClause(flags), flags.query?.trim()];
    const wanted = topics && own ? `${topics} (${own})` : (topics ?? own);
    if (!wanted) throw new InputError("x-search needs --hashtag, --account or --query.");
    const { xExpansions: expansions } = resolveSettings(X_SETTINGS, flags);
    const queries = { query: inLanguages(wanted, lang), formerQuery: inUnmappedLanguages(wanted, lang) };
    const search = { ...queries, since, until, maxPosts, expansions };
    return { ...searchX(xApi(flags), search, context), filters: xLanguageFilters(lang) };
  },
};

/** Past posts from X, newest first, a page to a batch. */
export function searchX(api: Api, search: XSearch, context: FeedContext): OpenFeed {
  const { since, until, formerQuery = search.query } = search;
  const cursorOf = (query: string): Cursor<Position> =>
    openCursor("x-search", [[api.url, query, since, until]], isPosition, context);
  const query = cursorOf(formerQuery).saved ? formerQuery : search.query;
  const cursor = cursorOf(query);
  if (cursor.saved) context.log.info("resuming an unfinished search; --fresh starts it again");
  const start = cursor.saved ?? firstPosition(since, until, context.clock.now());
  return { resumed: cursor.saved !== undefined, source: pages(api, { ...search, query }, start, cursor, context) };
}

async function* pages(
  api: Api,
  search: XSearch,
  position: Position,
  cursor: Cursor<Position>,
  context: FeedContext,
): PostSource {
  const { clock, signal, log } = context;
  const usage = new XUsage();
  const allowance = createAllowance(search, usage, context);
  const fetchPage = createPageFetcher(api, search, context);
  const seen = new RecentIds(position.oldest?.ids);
  const tokens = new Set<string>();

  for (let allowed = await allowance(); allowed > 0 && !signal.aborted; allowed = await allowance()) {
    const fetched = await fetchPage(position, allowed).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    if (!fetched) {
      if (!signal.aborted) yield { posts: [], acknowledge: cursor.saver(undefined) };
      return;
    }
    const { answer, request } = fetched;
    const { data, meta } = answer.value;
    if (!data && !meta) throw new Error(`X gave no page of results: ${explain(api, answer.text) || "no reason given"}`);
    usage.add(answer.value);
    log.info(usage.describe());
    const delivered = data?.length ? postsFromJson(answer.text) : [];
    const posts = delivered.filter((post) => seen.add(post.id)).map((post) => ({ ...post, source: "x" }));
    const nextToken = meta?.next_token || undefined;
    position = afterPage(request, posts, nextToken);
    yield { posts, acknowledge: cursor.saver(nextToken === undefined ? undefined : position) };

    if (nextToken === undefined) return;
    if (request.nextToken === undefined) tokens.clear();
    else tokens.add(request.nextToken);
    if (tokens.has(nextToken)) throw new Error("X gave a page that it had given before, so the search would never end");
    if (usage.posts >= (search.maxPosts ?? Infinity)) continue;
    const isUsedUp = answer.headers["x-rate-limit-remaining"] === "0";
    const limited = isUsedUp ? askedWait(answer.headers, clock.now()) : undefined;
    if (limited) log.info(`X's rate limit is used up; going on in ${Math.ceil(limited / 1000)} s`);
    if (limited || position.archive === "all") await clock.sleep(Math.max(limited ?? 0, ARCHIVE_PAUSE_MS), signal);
  }
}

/** Gives a function that says how many more posts may be bought. */
function createAllowance(
  { maxPosts, expansions }: XSearch,
  usage: XUsage,
  context: FeedContext,
): () => Promise<number> {
  const { log, confirm } = context;
  const ask = maxPosts === undefined ? confirm : undefined;
  let limit = maxPosts ?? (ask ? ASK_AT_POSTS : Infinity);
  if (limit === Infinity) log.warn(unlimitedWarning(expansions));
  return async () => {
    // The smallest page must not go past the limit before the user has agreed.
    if (ask && usage.posts + PAGE_SIZES.min > limit) {
      const agreed = await ask(`${usage.describe()}. There are more. Go on, up to ${formatCount(limit * 10)} posts?`);
      limit = agreed ? limit * 10 : 0;
    }
    if (usage.posts >= limit)
      log.info(`${ask ? "stopped" : "reached --max-posts"}; the same command goes on from here`);
    return limit - usage.posts;
  };
}

interface Fetched {
  /** The position as it was asked for, which differs once the search has become too old for recent search. */
  request: Position;
  answer: JsonAnswer<Page>;
}

/** Gives a function that fetches the page at a position, or nothing if all that is left has become out of reach. */
function createPageFetcher(
  api: Api,
  search: XSearch,
  context: FeedContext,
): (position: Position, allowed: number) => Promise<Fetched | undefined> {
  const { clock, log } = context;
  let naming: Naming = "tweet";

  async function fetchAt(request: Position, allowed: number): Promise<Fetched> {
    const query = {
      query: search.query,
      start_time: request.startTime,
      end_time: request.endTime,
      next_token: request.nextToken,
      max_results: String(Math.max(Math.min(allowed, PAGE_SIZES[request.archive]), PAGE_SIZES.min)),
      ...fieldsQuery(search.expansions, naming),
    };
    try {
      return { request, answer: await fetchJson(api, { path: `/2/tweets/search/${request.archive}`, query }, context) };
    } catch (error) {
      const isAboutNames = error instanceof Refusal && /tweet\.fields|note_tweet|referenced_tweets/.test(error.message);
      if (!isAboutNames || naming === "post") throw error;
      naming = "post";
      return fetchAt(request, allowed);
    }
  }

  async function fetchFromArchive(rest: Position, allowed: number): Promise<Fetched | undefined> {
    log.info("the search's start is now a week old, so the rest comes from the full archive");
    return fetchAt({ ...rest, archive: "all" }, allowed).catch((error: unknown) => {
      if (!(error instanceof Refusal && [403, 404].includes(error.status))) throw error;
      log.warn(error.message);
      return undefined;
    });
  }

  return async (position, allowed) => {
    const isTooOld = (at: Position, time: "startTime" | "endTime"): boolean => hasExpired(at, time, clock.now());
    if (!isTooOld(position, "startTime") && !isTooOld(position, "endTime")) return fetchAt(position, allowed);
    const rest = remainder(position);
    // A token of recent search means nothing to the archive.
    const fromArchive = rest.startTime && !rest.nextToken ? await fetchFromArchive(rest, allowed) : undefined;
    if (fromArchive) return fromArchive;
    log.warn("this search leaves out the posts that have become a week old; a new one with --since can fetch them");
    return isTooOld(rest, "endTime") ? undefined : fetchAt({ ...rest, startTime: undefined }, allowed);
  };
}
