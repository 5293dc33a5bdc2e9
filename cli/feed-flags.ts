import type { Command } from "commander";
import { InputError } from "../lib/errors";
import { flagName, resolveSettings } from "../lib/settings/setting";
import { CONNECTION_SETTINGS, FEED_SETTINGS, FEEDS } from "../lib/sources/feeds";
import { SYSTEM_CLOCK, type Feed, type FeedContext, type FeedFlag, type OpenFeed } from "../lib/sources/feeds/feed";
import { filterAndReport } from "../lib/sources/feeds/reports";
import type { Filters } from "../lib/sources/filter";
import type { PostSource } from "../lib/sources/source";
import { confirmAtTerminal } from "./confirm";
import { addSettingFlags, parsedBy } from "./flags";
import { filtersFrom } from "./input-flags";
import { writeOut } from "./write-out";

export const FEED_NAMES = Object.keys(FEEDS);
export const STREAM_NAMES = FEED_NAMES.filter((name) => !FEEDS[name].ends);
export const FINITE_NAMES = FEED_NAMES.filter((name) => FEEDS[name].ends);

/** With whatever flags the feeds declare. */
export interface FeedFlags extends Filters {
  fresh?: boolean;
}

export type FeedRun = Pick<FeedContext, "signal" | "log" | "cursorScope">;

type FlagsOf = (feed: Feed) => Record<string, FeedFlag> | undefined;

export function addFeedFlags(command: Command): Command {
  addDeclaredFlags(command.optionsGroup("Live feeds:"), (feed) => feed.flags);
  command.option("--fresh", "ignore the saved cursor: start a stream now, or a search from its first page");
  return addSettingFlags(command, FEED_SETTINGS).optionsGroup("Options:");
}

export function addFeedActionFlags(command: Command): Command {
  return addDeclaredFlags(command, (feed) => feed.action?.flags);
}

/** Feeds that declare the same flag share it: it is parsed as the first says, and its help has what each says. */
function addDeclaredFlags(command: Command, flagsOf: FlagsOf): Command {
  for (const [key, uses] of usesOfFlags(flagsOf)) {
    const help = [...new Set(uses.map(({ flag }) => flag.description))].map((description) => {
      const feeds = uses.filter(({ flag }) => flag.description === description).map(({ feed }) => feed);
      return `${feeds.join(", ")}: ${description}`;
    });
    const [{ flag }] = uses;
    const [argument, parse] = [flag.argument, flag.parse?.bind(flag)];
    const option = command.createOption(argument ? `${flagName(key)} <${argument}>` : flagName(key), help.join("; "));
    if (parse) option.argParser((text, earlier: unknown) => parsedBy((value) => parse(value, earlier))(text));
    command.addOption(option);
  }
  return command;
}

function usesOfFlags(flagsOf: FlagsOf): Map<string, { feed: string; flag: FeedFlag }[]> {
  const uses = new Map<string, { feed: string; flag: FeedFlag }[]>();
  for (const feed of FEED_NAMES) {
    for (const [key, flag] of Object.entries(flagsOf(FEEDS[feed]) ?? {})) {
      uses.set(key, [...(uses.get(key) ?? []), { feed, flag }]);
    }
  }
  return uses;
}

export function isFeed(name: string): boolean {
  return FEED_NAMES.includes(name);
}

/** Refuses flags that mean nothing for `source`, a feed's name or a file's. Ignoring one would read the wrong posts. */
export function checkFeedFlags(source: string, flags: FeedFlags): void {
  for (const [key, uses] of usesOfFlags((feed) => ({ ...feed.flags, ...feed.action?.flags }))) {
    const feeds = uses.map(({ feed }) => feed);
    if (!(key in flags) || feeds.includes(source)) continue;
    const hint = uses[0].flag.argument === undefined ? "" : " --match filters any source by its text.";
    throw new InputError(`${flagName(key)} is for ${feeds.join(" or ")}, not ${source}.${hint}`);
  }
}

/** Runs the source's action if one of its flags is given, and says whether it did. */
export async function runFeedAction(source: string, flags: FeedFlags, run: FeedRun): Promise<boolean> {
  const action = isFeed(source) ? FEEDS[source].action : undefined;
  if (!action || !Object.keys(action.flags).some((key) => key in flags)) return false;
  for (const result of await action.run(flags, feedContext(flags, run))) await writeOut(`${JSON.stringify(result)}\n`);
  return true;
}

/** A feed's filtered posts. A wrong call throws at once; nothing connects until the source is read. */
export function openFeed(name: string, flags: FeedFlags, run: FeedRun): PostSource {
  return openResumableFeed(name, flags, run).source;
}

export function openResumableFeed(name: string, flags: FeedFlags, run: FeedRun): OpenFeed {
  checkFeedFlags(name, flags);
  const [filters, context] = [filtersFrom(flags), feedContext(flags, run)];
  const feed = FEEDS[name].open(flags, context);
  return { resumed: feed.resumed, source: filterAndReport(feed.source, { ...filters, ...feed.filters }, context) };
}

function feedContext(flags: FeedFlags, run: FeedRun): FeedContext {
  const stallMs = resolveSettings(CONNECTION_SETTINGS, flags).stallSeconds * 1000;
  return { ...run, clock: SYSTEM_CLOCK, fresh: flags.fresh ?? false, stallMs, confirm: confirmAtTerminal(run.signal) };
}
