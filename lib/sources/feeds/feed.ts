import type { Logger } from "../../process/log";
import { sleep } from "../../process/waiting";
import { list } from "../../settings/parsers";
import type { SettingGroup } from "../../settings/setting";
import type { Filters } from "../filter";
import type { PostSource } from "../source";

/** One service's posts. `FEEDS` names them all, and the commands know nothing else about any. */
export interface Feed<Flags extends object = object> {
  settings: SettingGroup;
  /** By name in camel case. A flag that another feed declares is refused for this one. */
  flags?: Record<string, FeedFlag>;
  /** Unlike a stream, it comes to an end, and so can fill a corpus or a file. */
  ends?: boolean;
  /** A wrong call throws at once, but nothing connects until the source is read. */
  open(flags: Flags & Filters, context: FeedContext): OpenFeed;
  /** What `ingest` does instead of reading when one of these flags is given. It prints the results as JSON Lines. */
  action?: {
    flags: Record<string, FeedFlag>;
    run(flags: Flags, context: FeedContext): Promise<object[]>;
  };
}

export interface FeedFlag {
  /** The name of its argument, if it takes one. */
  argument?: string;
  description: string;
  /** `earlier` is the value so far of a flag that is repeated. */
  parse?(text: string, earlier: unknown): unknown;
}

export interface OpenFeed {
  source: PostSource;
  /** Whether a feed that ends goes on from where an unfinished run stopped. */
  resumed?: boolean;
  /** Added to the user's filters. */
  filters?: Filters;
}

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
  /** Asks the user for a yes or a no. It is absent when no one is at a terminal. */
  confirm?: (question: string) => Promise<boolean>;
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
export const MAX_MESSAGE_BYTES = 4 * 1024 * 1024;

/** Parses a flag whose values may be separated by commas, or given by repeating it. */
export function repeatedList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...list(text)];
}

export function bearerToken(value: string): string {
  if (/^[\x21-\x7e]+$/.test(value.trim())) return value.trim();
  throw new Error("must be the token alone, in ASCII and without spaces");
}
