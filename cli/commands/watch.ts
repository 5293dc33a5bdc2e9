import type { Command } from "commander";
import { InputError } from "../../lib/errors";
import { printable, quoted } from "../../lib/format/printable";
import { listTable } from "../../lib/format/tables";
import { CLUSTER_SETTINGS } from "../../lib/settings/cluster";
import { requireCluster, withCluster } from "../../lib/pipeline/connect";
import type { Transport } from "../../lib/stream/transport";
import { addWatch, NameTakenError, readWatches, removeWatch } from "../../lib/pipeline/trends/watches";
import {
  ALL,
  describeWatch,
  matchesAlike,
  parseSince,
  queryOf,
  toWatch,
  type Watch,
  type WatchRequest,
} from "../../lib/trends/watch";
import { splitEntries } from "../../lib/trends/word-list";
import { confirmAtTerminal } from "../confirm";
import { addExamples, addSettingFlags } from "../flags";

interface WatchFlags extends Pick<WatchRequest, "query" | "exclude" | "lang" | "source" | "webhook"> {
  since?: string;
  replace?: boolean;
  json?: boolean;
}

export function define(command: Command): void {
  command.description("See and change what the trends service follows, without a restart.");
  addExamples(command, 'undertone watch add airline "air france" "#af447"', "undertone watch list");
  const subcommand = (name: string, description: string, ...examples: string[]): Command => {
    const created = command.command(name).description(description).option("--json", "print JSON");
    return addExamples(addSettingFlags(created, CLUSTER_SETTINGS), ...examples);
  };
  subcommand(
    "add",
    "Add a watch, or replace the one of that name.",
    'undertone watch add tea tea --exclude "tea party"',
    "undertone watch add delays --query '(train OR rail) AND delay* NOT model' --since 7d",
  )
    .argument("<name>", "what to call it")
    .argument("[words...]", "words, phrases in quotes, hashtags or @handles; a post needs one of them")
    .option("--query <query>", 'in place of words: AND, OR, NOT, brackets, "phrases" and prefix*')
    .option(
      "--exclude <words>",
      "leave out posts with one of these; may be repeated",
      (value, earlier: string[] = []) => [...earlier, ...splitEntries(value)],
    )
    .option("--lang <tag>", "only posts marked with this language, such as en")
    .option("--source <source>", "only posts from this kind of place, such as bluesky or file")
    .option("--since <when>", "also count the retained predictions from then on: 12h, 7d, a date (UTC) or all")
    .option("--webhook <name>", 'send its alerts to this one of UNDERTONE_WEBHOOKS; "" for the default one')
    .option("--replace", "replace a watch of that name without asking, as happens outside a terminal")
    .option("--no-replace", "fail if the name is taken")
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
  const { query, exclude, lang, source, webhook, replace } = flags;
  const since = flags.since === undefined ? null : parseSince(flags.since, Date.now());
  const request = { name, words, query, exclude, lang, source, webhook, since };
  toWatch(request);
  const watch = await connected(flags, async (transport) => {
    try {
      return await addWatch(transport, request, { replace: replace === true });
    } catch (error) {
      if (!(error instanceof NameTakenError) || replace === false) throw error;
      if (!matchesAlike(error.watch, toWatch(request))) await confirmReplacing(error.watch);
      return addWatch(transport, request);
    }
  });
  console.log(flags.json ? JSON.stringify(watch) : `Watching ${watch.name}: ${printable(wordsOf(watch))}`);
  if (flags.json) return;
  console.error(printable(describeWatch(watch)));
  if (since !== null) console.error("The trends service will count it back over the predictions that are retained.");
}

/** A script cannot be asked, so it is told. */
async function confirmReplacing(watch: Watch): Promise<void> {
  const former = `the watch ${watch.name} (${printable(queryOf(watch))})`;
  const confirm = confirmAtTerminal(new AbortController().signal);
  if (confirm === undefined) return console.error(`Replacing ${former}. --no-replace would refuse to.`);
  if (!(await confirm(`Replace ${former}?`))) throw new InputError("Nothing was changed.");
}

function wordsOf({ name, query, words }: Watch): string {
  return name === ALL.name ? "(every post)" : (query ?? words.join(", "));
}

async function show(flags: WatchFlags): Promise<void> {
  const watches = await connected(flags, readWatches);
  if (flags.json) return console.log(JSON.stringify(watches));
  const rows = watches.map((watch) => [
    watch.name,
    wordsOf(watch),
    watch.exclude.join(", "),
    watch.lang ?? "",
    watch.source ?? "",
    watch.webhook ?? "",
  ]);
  console.log(listTable(["Watch", "Words", "Excluded", "Language", "Source", "Webhook"], rows));
}

async function remove(name: string, flags: WatchFlags): Promise<void> {
  if (!(await connected(flags, (transport) => removeWatch(transport, name)))) {
    throw new InputError(`There is no watch ${quoted(name)}. \`undertone watch list\` shows them.`);
  }
  console.log(flags.json ? JSON.stringify({ removed: name }) : `Removed ${name}`);
}
