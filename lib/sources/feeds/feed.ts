import type { Logger } from "../../runtime/log";
import { sleep } from "../../runtime/waiting";

export interface Clock {
  now(): number;
  /** Returns early when `signal` fires. */
  sleep(milliseconds: number, signal?: AbortSignal): Promise<void>;
}

export const SYSTEM_CLOCK: Clock = { now: Date.now, sleep };

/** What every feed is given. */
export interface FeedContext {
  /** Ends the feed, quietly. */
  signal: AbortSignal;
  log: Logger;
  clock: Clock;
  /** Names where the posts go, so that two destinations never share a cursor. */
  cursorScope: string;
  /** Ignore a saved cursor. */
  fresh: boolean;
  stallMs: number;
}

/** A service that is called over HTTP with a bearer token. */
export interface Api {
  /** As it is named in messages. */
  name: string;
  url: string;
  token: string;
  /** The settings to name when the service refuses us. */
  settings: { url: string; token: string };
}

/** The longest single message of a stream. Real ones, with all their metadata, stay under 100 KB. */
export const LONGEST_MESSAGE = 4 * 1024 * 1024;
