import { InputError } from "../../errors";
import type { Post } from "../../post";

/** A page's token is only valid with the request that gave it, so the rest of that request is saved too. */
export interface Position {
  archive: "recent" | "all";
  startTime?: string;
  endTime?: string;
  nextToken?: string;
  /** The second that the search has got back to, and the posts read from it. Absent from the cursors of version 0.1. */
  oldest?: { at: number; ids: string[] };
}

const WEEK_MS = 7 * 24 * 3600 * 1000;
/** Recent search refuses a time over a week ago. A search begins there only with an hour to spare for its pages. */
const BEGINS_RECENT_MS = WEEK_MS - 3600 * 1000;
/** It leaves early enough for a request to wait out a rate limit. */
const STAYS_RECENT_MS = WEEK_MS - 20 * 60 * 1000;
/** X refuses an end within ten seconds of now. */
const TOO_NEW_MS = 30_000;

export function isPosition({ archive, nextToken, oldest }: Partial<Position>): boolean {
  const isOldest = oldest === undefined || (typeof oldest?.at === "number" && Array.isArray(oldest.ids));
  return (archive === "recent" || archive === "all") && typeof nextToken === "string" && isOldest;
}

export function firstPosition(since: number | undefined, until: number | undefined, now: number): Position {
  if (since === undefined && until !== undefined && until < now - BEGINS_RECENT_MS) {
    throw new InputError("--until is over a week ago, so --since must say where the search begins.");
  }
  if (since !== undefined && since >= Math.min(until ?? now, now)) {
    throw new InputError("--since must be in the past, and before --until.");
  }
  return {
    archive: since !== undefined && since < now - BEGINS_RECENT_MS ? "all" : "recent",
    startTime: since === undefined ? undefined : toSeconds(since),
    endTime: until === undefined || until > now - TOO_NEW_MS ? undefined : toSeconds(until + 999),
  };
}

/** The position after a page. Pages go from the newest post to the oldest. */
export function afterPage(position: Position, posts: Post[], nextToken: string | undefined): Position {
  let { oldest } = position;
  for (const { id, createdAt } of posts) {
    if (createdAt === null) continue;
    const at = createdAt - (createdAt % 1000);
    if (oldest === undefined || at < oldest.at) oldest = { at, ids: [id] };
    else if (at === oldest.at) oldest = { at, ids: [...oldest.ids, id] };
  }
  return { ...position, nextToken, oldest };
}

/** Whether recent search would now refuse this one of the position's times. */
export function hasExpired(position: Position, time: "startTime" | "endTime", now: number): boolean {
  return position.archive === "recent" && Date.parse(position[time] ?? "") < now - STAYS_RECENT_MS;
}

/** What is left of a search as a request of its own, which may differ from the first. It repeats the oldest second. */
export function remainder(position: Position): Position {
  const { oldest } = position;
  return oldest ? { ...position, nextToken: undefined, endTime: toSeconds(oldest.at + 1000) } : position;
}

function toSeconds(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
}
