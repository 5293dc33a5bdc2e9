import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Watch } from "../../schemas/records";
import { InputError } from "../errors";
import { describeQuery } from "./describe-query";
import { formatQuery, joined, parseQuery, type Query } from "./query";
import { checkTerm, MAX_WORDS, termOf } from "./query-term";
import { DAY, HOUR, MINUTE } from "./windows";
import { distinctWords, needsQuotes, readEntries } from "./word-list";

export type { Watch };
export { MAX_WORD_LENGTH, MAX_WORDS } from "./query-term";

export const MAX_WATCHES = 100;
export const MAX_NAME_LENGTH = 40;

/** The watch that always exists, and that every post matches. */
export const ALL: Watch = {
  name: "all",
  words: [],
  exclude: [],
  lang: null,
  source: null,
  query: null,
  id: null,
  addedAt: null,
  editedAt: null,
  countFrom: null,
  countAskedAt: null,
  webhook: null,
};

/** What a user gives to make a watch: words, or a query. */
export interface WatchRequest extends Partial<Pick<Watch, "words" | "exclude" | "query" | "lang" | "source">> {
  name: string;
  /** When it is left out, a watch that is replaced keeps its webhook. */
  webhook?: string | null;
  /** Asks for the retained predictions from this time on to be counted too. */
  since?: number | null;
}

const NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]*$/u;
const LANGUAGE = /^[a-z]{2,3}(-[a-z0-9]{1,8}){0,3}$/;
const WEBHOOK_NAME = /^[a-z0-9][a-z0-9_-]{0,39}$/;
const UNIT_MS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY, w: 7 * DAY };

/** Reads what a user typed, and checks it against the limits. Throws an `InputError` that says what is wrong. */
export function toWatch(request: WatchRequest): Watch {
  const { name, lang = null, source = null, query = null, webhook = null, since = null } = request;
  const entries = readEntries(request.words ?? [], request.exclude ?? []);
  // A phrase that needs its quotes is kept as a query, so that the watch can be saved again as it is.
  if (query === null && entries.words.length > 0 && [...entries.words, ...entries.exclude].some(needsQuotes)) {
    return toWatch({ ...request, words: [], exclude: [], query: queryOf({ ...ALL, ...entries }) });
  }
  return checkWatch({ ...ALL, name, ...entries, lang, source, query, webhook, countFrom: since });
}

/** Checks and tidies a stored watch, whose words are taken literally. */
export function checkWatch(watch: Watch): Watch {
  const name = watch.name.normalize("NFC");
  if (name === ALL.name) throw new InputError('The watch "all" always exists, and cannot be changed.');
  if (name.length > MAX_NAME_LENGTH || !NAME.test(name)) {
    throw new InputError(
      `A watch's name has 1 to ${MAX_NAME_LENGTH} letters, digits, dots, hyphens or underscores, and starts with a letter or digit.`,
    );
  }
  const words = distinctWords(watch.words);
  const exclude = distinctWords(watch.exclude);
  const query = watch.query?.trim() ? watch.query.toWellFormed() : null;
  const count = words.length + exclude.length;
  if (query !== null) {
    if (count > 0) throw new InputError(`Give the watch "${name}" either a query, or words and exclusions.`);
    parseQuery(query);
  } else if (words.length === 0) {
    throw new InputError(`The watch "${name}" needs at least one word, phrase or hashtag, or a query.`);
  }
  if (count > MAX_WORDS) {
    throw new InputError(`The watch "${name}" has ${count} words and exclusions, and the limit is ${MAX_WORDS}.`);
  }
  [...words, ...exclude].map(termOf).forEach(checkTerm);
  const lang = watch.lang?.trim().toLowerCase().replaceAll("_", "-") || null;
  if (lang !== null && !LANGUAGE.test(lang)) throw new InputError("A watch's language is a tag such as en or pt-BR.");
  const source = watch.source?.trim().toWellFormed() || null;
  if (source !== null && source.length > MAX_NAME_LENGTH) {
    throw new InputError(`A watch's source, such as bluesky or file, has at most ${MAX_NAME_LENGTH} characters.`);
  }
  const webhook = watch.webhook?.trim().toLowerCase() || null;
  if (webhook !== null && !WEBHOOK_NAME.test(webhook)) {
    throw new InputError("A watch's webhook is a name from UNDERTONE_WEBHOOKS, such as ops, and not an address.");
  }
  return { ...watch, name, words, exclude, query: query?.trim() ?? null, lang, source, webhook };
}

/** The record that saves a request at the time `now`, in place of the watch `before` if there is one. */
export function revise(request: WatchRequest, before: Watch | undefined, now: number): Watch {
  const watch = toWatch(request);
  const countAskedAt = watch.countFrom === null ? null : Math.max(now, (before?.countAskedAt ?? 0) + 1);
  if (before === undefined) return { ...watch, countAskedAt, id: randomBytes(8).toString("hex"), addedAt: now };
  const webhook = request.webhook === undefined ? before.webhook : watch.webhook;
  const revised = { ...watch, countAskedAt, webhook, id: before.id, addedAt: before.addedAt };
  if (!matchesAlike(watch, before)) return { ...revised, editedAt: now };
  const asked = countAskedAt === null ? before : revised;
  return { ...revised, editedAt: before.editedAt, countFrom: asked.countFrom, countAskedAt: asked.countAskedAt };
}

/** What a post must have. `all` has an AND of no parts. */
export function conditionOf({ query, words, exclude }: Watch): Query {
  if (query !== null) return parseQuery(query);
  const anyOf = (list: string[]): Query => joined("or", list.map(termOf));
  if (exclude.length > 0) return joined("and", [anyOf(words), { kind: "not", part: anyOf(exclude) }]);
  return words.length > 0 ? anyOf(words) : joined("and", []);
}

/** Any watch as the text of a query. */
export function queryOf(watch: Watch): string {
  return watch.query ?? formatQuery(conditionOf(watch));
}

/** How a watch is understood, as a sentence. */
export function describeWatch(watch: Watch): string {
  if (watch.name === ALL.name) return "Every post.";
  const filters = (watch.lang ? ` in the language ${watch.lang}` : "") + (watch.source ? ` from ${watch.source}` : "");
  return `Posts${filters} ${describeQuery(conditionOf(watch))}.`;
}

/** Whether two watches differ at most in how they are written. */
export function matchesAlike(one: Watch, other: Watch): boolean {
  const meaning = (watch: Watch): unknown => [formatQuery(conditionOf(watch)), watch.lang, watch.source];
  return isDeepStrictEqual(meaning(one), meaning(other));
}

/**
 * Whether a record with this `watchId` is the watch's own, and not that of an earlier watch of its name. A service that
 * started before ids existed writes none, so its records go by when they were written.
 */
export function owns(watch: Watch, watchId: string | null, writtenAt = 0): boolean {
  return watch.id === null || (watchId === null ? writtenAt >= (watch.addedAt ?? Infinity) : watchId === watch.id);
}

/** Throws when adding a watch of this name would pass the limit. Replacing one never does. */
export function checkRoomFor(name: string, watches: Watch[]): void {
  if (watches.filter((other) => other.name !== name && other.name !== ALL.name).length < MAX_WATCHES) return;
  throw new InputError(`There are already ${MAX_WATCHES} watches, which is the limit. Remove one first.`);
}

/** The time that `7d`, `12h`, `2009-06-01` or `all` names. A date with no zone is in UTC. */
export function parseSince(text: string, now: number): number {
  if (text === "all") return 0;
  const [, count, unit] = /^(\d+) ?([mhdw])$/.exec(text) ?? [];
  if (unit) return Math.max(now - Number(count) * UNIT_MS[unit], 0);
  const [, day, clock = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}${zone}`);
  // Date.parse takes 30 February for a day in March.
  if (Number.isNaN(time) || !new Date(day).toISOString().startsWith(day)) {
    throw new InputError("To count back, give a length such as 12h or 7d, a date such as 2025-03-14, or all.");
  }
  if (time > now) throw new InputError("The time to count back to is in the future.");
  return Math.max(time, 0);
}
