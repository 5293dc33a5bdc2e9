import { InputError } from "../../errors";
import type { Post } from "../../post";
import { list } from "../../settings/parsers";
import { resolveSettings } from "../../settings/setting";
import type { PostBatch, PostSource } from "../source";
import { reconnecting } from "./back-off";
import { openCursor } from "./cursor";
import { MAX_MESSAGE_BYTES, type Api, type Feed, type FeedContext } from "./feed";
import { streamText } from "./http";
import { createMessageReader } from "./messages";
import { explain } from "./problems";
import { RecentIds } from "./recent-ids";
import { reportTimer } from "./reports";
import { fieldsQuery, X_FLAGS, X_SETTINGS, xApi, type Expansion, type XFlags } from "./x-api";
import { inLanguages, topicsClause, xLanguageFilters } from "./x-query";
import { deleteAndList, listRules, setRules } from "./x-rules";
import { unlimitedWarning, XUsage } from "./x-usage";

export interface XStreamOptions {
  /** With none, the rules that the app already has apply. */
  rules: string[];
  backfill: boolean;
  expansions: Expansion[];
  maxPosts?: number;
}

/** When the stream was last heard from, which is all that backfill needs. */
interface Position {
  heardAt: number;
}

const MAX_BACKFILL_MINUTES = 5;

export const X_STREAM: Feed<XFlags & { rule?: string[]; deleteRules?: string[] }> = {
  settings: X_SETTINGS,
  flags: {
    ...X_FLAGS,
    rule: {
      argument: "rule",
      description: "a rule in X's query language; repeat it for several",
      parse: (rule, earlier: string[] = []) => [...earlier, rule],
    },
  },
  open(flags, context) {
    const { xBackfill: backfill, xExpansions: expansions } = resolveSettings(X_SETTINGS, flags);
    const topics = topicsClause(flags);
    const rules = [...(topics ? [inLanguages(topics, flags.lang)] : []), ...(flags.rule ?? [])];
    const source = readXStream(xApi(flags), { rules, backfill, expansions, maxPosts: flags.maxPosts }, context);
    return { source, filters: xLanguageFilters(flags.lang) };
  },
  action: {
    flags: {
      listRules: { description: "print the app's stream rules as JSON Lines, and stop" },
      deleteRules: {
        argument: "ids",
        description: "delete these stream rules, or all, print the rest, and stop",
        parse: list,
      },
    },
    async run(flags, context) {
      if (flags.rule ?? flags.hashtag ?? flags.account) {
        throw new InputError(
          "Rules are set when the stream starts: run `ingest x` without --list-rules or --delete-rules.",
        );
      }
      const rules = await deleteAndList(xApi(flags), flags.deleteRules ?? [], context);
      return rules.map(({ id, value, tag = null }) => ({ id, value, tag }));
    },
  },
};

/** Posts that match the app's rules, from X's filtered stream. */
export async function* readXStream(api: Api, options: XStreamOptions, context: FeedContext): PostSource {
  const { rules, backfill, expansions, maxPosts = Infinity } = options;
  const { clock, log, signal } = context;
  const isPosition = ({ heardAt }: Partial<Position>): boolean => typeof heardAt === "number";
  const cursor = backfill ? openCursor<Position>("x", [api.url], isPosition, context) : undefined;
  const readMessage = createMessageReader("x", context);
  const [usage, seen, isReportDue] = [new XUsage(), new RecentIds(), reportTimer(clock)];
  let position = cursor?.saved;

  function take(line: string): Post[] {
    // An object with both is a post of which some detail, such as a quoted post, is withheld.
    const problem = line.includes('"data"') ? "" : explain(api, line);
    if (problem !== "") log.warn(`X reports: ${problem}`);
    const posts = problem === "" && usage.posts < maxPosts ? readMessage(line) : [];
    if (posts.length > 0) usage.add(JSON.parse(line));
    // An edit has the id of the post's first version, and backfill repeats posts.
    return posts.filter((post) => seen.add(post.id));
  }
  async function* connect(): AsyncGenerator<PostBatch> {
    const minutes = position && backfillMinutes(clock.now() - position.heardAt);
    const query = { ...fieldsQuery(expansions), backfill_minutes: minutes };
    for await (const lines of linesOf(streamText(api, { path: "/2/tweets/search/stream", query }, context))) {
      const posts = lines.flatMap(take);
      if (isReportDue()) log.info(usage.describe());
      if (cursor && posts.length > 0) {
        // A post's own time stays right when the reader lags, where the clock's would skip what is still unread.
        position = { heardAt: posts[posts.length - 1].createdAt ?? clock.now() };
        yield { posts, acknowledge: cursor.saver(position) };
      } else yield { posts };
      if (usage.posts >= maxPosts) return;
    }
  }

  try {
    await prepareRules(api, rules, context);
  } catch (error) {
    if (signal.aborted) return;
    throw error;
  }
  if (maxPosts === Infinity) log.warn(unlimitedWarning(expansions));
  try {
    yield* reconnecting(connect, context, () => usage.posts >= maxPosts);
  } finally {
    log.info(`${usage.posts >= maxPosts ? "reached --max-posts; " : ""}${usage.describe()}`);
  }
}

async function prepareRules(api: Api, rules: string[], context: FeedContext): Promise<void> {
  if (rules.length > 0) await setRules(api, rules, context);
  const inForce = (await listRules(api, context)).map((rule) => rule.value);
  if (inForce.length === 0) {
    throw new InputError("X's stream has no rules, so nothing would arrive. Give --hashtag, --account or --rule.");
  }
  context.log.info({ rules: inForce }, "streaming what these rules match");
}

function backfillMinutes(gapMs: number): string {
  return String(Math.min(Math.max(Math.ceil(gapMs / 60_000), 1), MAX_BACKFILL_MINUTES));
}

/** Whole lines, without the blank ones that are heartbeats. */
async function* linesOf(parts: AsyncIterable<string>): AsyncGenerator<string[]> {
  let rest = "";
  for await (const part of parts) {
    const lines = part.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    yield lines.filter((line) => line.trim() !== "");
    if (rest.length > MAX_MESSAGE_BYTES) throw new Error("a message never ends");
  }
  if (rest.trim() !== "") yield [rest];
}
