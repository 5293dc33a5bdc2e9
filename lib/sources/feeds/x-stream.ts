import { InputError } from "../../errors";
import type { Post } from "../../post";
import type { PostBatch, PostSource } from "../source";
import { reconnecting } from "./back-off";
import { openCursor } from "./cursor";
import { LONGEST_MESSAGE, type Api, type FeedContext } from "./feed";
import { streamText } from "./http";
import { createMessageReader } from "./messages";
import { explain } from "./problems";
import { X_FIELDS } from "./x-query";
import { listRules, setRules } from "./x-rules";

export interface XStreamOptions {
  /** With none, the rules that the app already has apply. */
  rules: string[];
  backfill: boolean;
}

/** When the stream was last heard from, which is all that backfill needs. */
interface Position {
  heardAt: number;
}

const MOST_BACKFILL_MINUTES = 5;

/** Posts that match the app's rules, from X's filtered stream. */
export async function* readXStream(api: Api, { rules, backfill }: XStreamOptions, context: FeedContext): PostSource {
  const { clock, log, signal } = context;
  const isPosition = ({ heardAt }: Partial<Position>): boolean => typeof heardAt === "number";
  const cursor = backfill ? openCursor<Position>("x", api.url, isPosition, context) : undefined;
  const readMessage = createMessageReader("x", context);
  let position = cursor?.saved;

  function take(line: string): Post[] {
    // An object with both is a post of which some detail, such as a quoted post, is withheld.
    const problem = line.includes('"data"') ? "" : explain(api, line);
    if (problem === "") return readMessage(line);
    log.warn(`X reports: ${problem}`);
    return [];
  }
  async function* connect(): AsyncGenerator<PostBatch> {
    const query = { ...X_FIELDS, backfill_minutes: position && backfillMinutes(clock.now() - position.heardAt) };
    for await (const lines of linesOf(streamText(api, { path: "/2/tweets/search/stream", query }, context))) {
      const posts = lines.flatMap(take);
      if (!cursor || posts.length === 0) yield { posts };
      else {
        // A post's own time stays right when the reader lags, where the clock's would skip what is still unread.
        position = { heardAt: posts[posts.length - 1].createdAt ?? clock.now() };
        yield { posts, acknowledge: cursor.saver(position) };
      }
    }
  }

  try {
    await prepareRules(api, rules, context);
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  yield* reconnecting(connect, context);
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
  return String(Math.min(Math.max(Math.ceil(gapMs / 60_000), 1), MOST_BACKFILL_MINUTES));
}

/** Whole lines, without the blank ones that are heartbeats. */
async function* linesOf(parts: AsyncIterable<string>): AsyncGenerator<string[]> {
  let rest = "";
  for await (const part of parts) {
    const lines = part.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    yield lines.filter((line) => line.trim() !== "");
    if (rest.length > LONGEST_MESSAGE) throw new Error("a message never ends");
  }
  if (rest.trim() !== "") yield [rest];
}
