import type { Command } from "commander";
import { InputError } from "../lib/errors";
import { quoted } from "../lib/format/printable";
import { checkRoomFor, toWatch, type Watch, type WatchRequest } from "../lib/trends/watch";
import { readEntries, splitEntries } from "../lib/trends/word-list";

export interface WatchFlag {
  watch?: string[];
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addWatchFlag(command: Command): Command {
  return command.option(
    "--watch <name=words>",
    "follow these words, phrases or hashtags, as in tea=tea,green tea,-tea party; may be repeated",
    repeated,
  );
}

/** Apart from `--watch`, because the `--query` of `live` is a feed's search. */
export function addQueryFlag(command: Command): Command {
  return command.option(
    "--query <name=query>",
    `follow a query, as in 'late=(train OR "air france") AND delay* NOT model'; may be repeated`,
    repeated,
  );
}

export function watchesFrom(flags: WatchFlag, queries: string[] = []): Watch[] {
  const watches: Watch[] = [];
  for (const request of [...(flags.watch ?? []).map(wordsRequest), ...queries.map(queryRequest)]) {
    const watch = toWatch(request);
    if (watches.some((other) => other.name === watch.name)) {
      throw new InputError(
        `--watch or --query names ${quoted(watch.name)} twice. Give its words together, with commas or OR between them.`,
      );
    }
    checkRoomFor(watch.name, watches);
    watches.push(watch);
  }
  return watches;
}

/** A word after a minus is an exclusion. With no `NAME=`, the watch is named after its first word. */
function wordsRequest(value: string): WatchRequest {
  const equals = value.indexOf("=");
  const entries = splitEntries(value.slice(equals + 1));
  const isExclusion = (entry: string): boolean => /^-./.test(entry);
  const words = entries.filter((entry) => !isExclusion(entry));
  const exclude = entries.filter(isExclusion).map((entry) => entry.slice(1));
  if (equals >= 0) return { name: value.slice(0, equals).trim(), words, exclude };
  const [first = ""] = readEntries(words, []).words;
  return { name: first.replace(/^[#@$]/, "").replace(/\s+/g, "-"), words, exclude };
}

function queryRequest(value: string): WatchRequest {
  const equals = value.indexOf("=");
  if (equals < 0) throw new InputError("--query takes a name and a query, as in --query 'tea=tea NOT iced'.");
  return { name: value.slice(0, equals).trim(), query: value.slice(equals + 1) };
}
