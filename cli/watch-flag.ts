import type { Command } from "commander";
import { InputError } from "../lib/errors";
import { quoted } from "../lib/format/printable";
import { list } from "../lib/settings/parsers";
import { checkRoomFor, toWatch, type Watch } from "../lib/trends/watch";

export interface WatchFlag {
  watch?: string[];
}

export function addWatchFlag(command: Command): Command {
  return command.option(
    "--watch <name=words>",
    "follow these words, phrases or hashtags, as in tea=tea,green tea,-tea party; may be repeated",
    (value, earlier: string[] = []) => [...earlier, value],
  );
}

/** A word after a minus is an exclusion. With no `NAME=`, the watch is named after its first word. */
export function watchesFrom(flags: WatchFlag): Watch[] {
  const watches: Watch[] = [];
  for (const value of flags.watch ?? []) {
    const equals = value.indexOf("=");
    const items = list(value.slice(equals + 1));
    const isExclusion = (item: string): boolean => /^-./.test(item);
    const words = items.filter((item) => !isExclusion(item));
    const exclude = items.filter(isExclusion).map((item) => item.slice(1));
    const name =
      equals < 0 ? (words[0] ?? "").replace(/^[#@$]/, "").replace(/\s+/g, "-") : value.slice(0, equals).trim();
    const watch = toWatch({ name, words, exclude });
    if (watches.some((other) => other.name === watch.name)) {
      throw new InputError(`--watch names ${quoted(name)} twice. Give its words together, with commas between them.`);
    }
    checkRoomFor(watch.name, watches);
    watches.push(watch);
  }
  return watches;
}
