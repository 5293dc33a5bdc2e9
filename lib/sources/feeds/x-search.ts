import { InputError } from "../../errors";
import { postsFromJson } from "../shapes";
import type { PostSource } from "../source";
import { openCursor, type Cursor } from "./cursor";
import type { Api, FeedContext } from "./feed";
import { fetchJson } from "./http";
import { askedWait } from "./http-failure";
import { explain } from "./problems";
import { X_FIELDS } from "./x-query";

export interface XSearch {
  query: string;
  /** Milliseconds since 1970. With no `since`, X searches the last seven days. */
  since?: number;
  until?: number;
  /** Stop at the page that reaches this many posts, keeping the cursor. */
  maxPosts?: number;
}

export interface XSearchRun {
  /** Whether it goes on from where an unfinished run stopped. */
  resumed: boolean;
  source: PostSource;
}

/** A page's token is only valid with the request that gave it, so the rest of that request is saved too. */
interface Position {
  archive: "recent" | "all";
  startTime?: string;
  endTime?: string;
  nextToken?: string;
}

interface Page {
  data?: unknown[];
  meta?: { next_token?: string };
}

/** Recent search refuses a start over seven days ago. The hour leaves time to page through. */
const RECENT_MS = (7 * 24 - 1) * 3600 * 1000;
/** X refuses an end within ten seconds of now. */
const TOO_NEW_MS = 30_000;
const PAGE_SIZES = { least: 10, recent: 100, all: 500 };
/** Full-archive search allows one request a second. */
const ARCHIVE_PAUSE_MS = 1000;

/** Past posts from X, newest first, a page to a batch. */
export function searchX(api: Api, search: XSearch, context: FeedContext): XSearchRun {
  const { query, since, until } = search;
  const isPosition = ({ archive, nextToken }: Partial<Position>): boolean =>
    (archive === "recent" || archive === "all") && typeof nextToken === "string";
  const cursor = openCursor<Position>("x-search", [api.url, query, since, until], isPosition, context);
  if (cursor.saved) context.log.info("resuming an unfinished search; --fresh starts it again");
  const start = cursor.saved ?? firstPosition(search, context.clock.now());
  return { resumed: cursor.saved !== undefined, source: pages(api, search, start, cursor, context) };
}

function firstPosition({ since, until }: XSearch, now: number): Position {
  if (since === undefined && until !== undefined && until < now - RECENT_MS) {
    throw new InputError("--until is over a week ago, so --since must say where the search begins.");
  }
  if (since !== undefined && since >= Math.min(until ?? now, now)) {
    throw new InputError("--since must be in the past, and before --until.");
  }
  const toSeconds = (time: number): string => new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
  return {
    archive: since !== undefined && since < now - RECENT_MS ? "all" : "recent",
    startTime: since === undefined ? undefined : toSeconds(since),
    endTime: until === undefined || until > now - TOO_NEW_MS ? undefined : toSeconds(until + 999),
  };
}

async function* pages(
  api: Api,
  search: XSearch,
  at: Position,
  cursor: Cursor<Position>,
  context: FeedContext,
): PostSource {
  const { clock, signal, log } = context;
  const tokens = new Set([at.nextToken]);
  let wanted = search.maxPosts ?? Infinity;
  while (!signal.aborted) {
    const query = {
      query: search.query,
      start_time: at.startTime,
      end_time: at.endTime,
      next_token: at.nextToken,
      max_results: String(Math.max(Math.min(wanted, PAGE_SIZES[at.archive]), PAGE_SIZES.least)),
      ...X_FIELDS,
    };
    const answer = await fetchJson<Page>(api, { path: `/2/tweets/search/${at.archive}`, query }, context).catch(
      (error) => {
        if (!signal.aborted) throw error;
      },
    );
    if (!answer) return;
    const { data, meta } = answer.value;
    if (!data && !meta) throw new Error(`X gave no page of results: ${explain(api, answer.text) || "no reason given"}`);
    const posts = data?.length ? postsFromJson(answer.text).map((post) => ({ ...post, source: "x" })) : [];
    const nextToken = meta?.next_token || undefined;
    at = { ...at, nextToken };
    yield { posts, acknowledge: cursor.saver(nextToken === undefined ? undefined : at) };

    if (nextToken === undefined) return;
    if (tokens.has(nextToken)) throw new Error("X gave a page that it had given before, so the search would never end");
    tokens.add(nextToken);
    wanted -= posts.length;
    if (wanted <= 0) return log.info("reached --max-posts; the same command goes on from here");
    const limited =
      answer.headers["x-rate-limit-remaining"] === "0" ? askedWait(answer.headers, clock.now()) : undefined;
    if (limited) log.info(`X's rate limit is used up; going on in ${Math.ceil(limited / 1000)} s`);
    if (limited || at.archive === "all") await clock.sleep(Math.max(limited ?? 0, ARCHIVE_PAUSE_MS), signal);
  }
}
