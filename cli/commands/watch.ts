import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { printable, quoted } from "../../lib/format/printable";
import { listTable } from "../../lib/format/tables";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { list } from "../../lib/settings/parsers";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import type { Transport } from "../../lib/stream/transport";
import { addWatch, readWatches, removeWatch } from "../../lib/pipeline/trends/watches";
import { ALL, toWatch, type WatchRequest } from "../../lib/trends/watch";
import { addExamples, addSettingFlags } from "../flags";

interface WatchFlags extends Pick<WatchRequest, "exclude" | "lang" | "source"> {
  json?: boolean;
}

export function define(command: Command): void {
  command.description("See and change what the trends service follows, without a restart.");
  addExamples(command, 'undertone watch add airline "air france" "#af447"', "undertone watch list");
  const subcommand = (name: string, description: string, example: string): Command => {
    const created = command.command(name).description(description).option("--json", "print JSON");
    return addExamples(addSettingFlags(created, CLUSTER_SETTINGS), example);
  };
  subcommand(
    "add",
    "Add a watch, or replace the one of that name.",
    'undertone watch add tea tea --exclude "tea party"',
  )
    .argument("<name>", "what to call it")
    .argument("<words...>", "words, phrases in quotes, hashtags or @handles; a post needs one of them")
    .option(
      "--exclude <words>",
      "leave out posts with one of these; may be repeated",
      (value, earlier: string[] = []) => [...earlier, ...list(value)],
    )
    .option("--lang <tag>", "only posts marked with this language, such as en")
    .option("--source <source>", "only posts from this kind of place, such as bluesky or file")
    .action(add);
  subcommand("list", "List the watches.", "undertone watch list").action(show);
  subcommand("remove", "Remove a watch and its windows.", "undertone watch remove tea")
    .argument("<name>", "the watch's name")
    .action(remove);
}

function connected<T>(flags: object, work: (transport: Transport) => Promise<T>): Promise<T> {
  return withCluster(requireCluster(flags), "watch", ({ transport }) => work(transport));
}

async function add(name: string, words: string[], flags: WatchFlags): Promise<void> {
  const watch = toWatch({ name, words, exclude: flags.exclude, lang: flags.lang, source: flags.source });
  await connected(flags, (transport) => addWatch(transport, watch));
  console.log(flags.json ? JSON.stringify(watch) : `Watching ${watch.name}: ${printable(watch.words.join(", "))}`);
}

async function show(flags: WatchFlags): Promise<void> {
  const watches = await connected(flags, readWatches);
  if (flags.json) return console.log(JSON.stringify(watches));
  const rows = watches.map(({ name, words, exclude, lang, source }) => [
    name,
    name === ALL.name ? "(every post)" : words.join(", "),
    exclude.join(", "),
    lang ?? "",
    source ?? "",
  ]);
  console.log(listTable(["Watch", "Words", "Excluded", "Language", "Source"], rows));
}

async function remove(name: string, flags: WatchFlags): Promise<void> {
  if (!(await connected(flags, (transport) => removeWatch(transport, name)))) {
    throw new InputError(`There is no watch ${quoted(name)}. \`undertone watch list\` shows them.`);
  }
  console.log(flags.json ? JSON.stringify({ removed: name }) : `Removed ${name}`);
}
