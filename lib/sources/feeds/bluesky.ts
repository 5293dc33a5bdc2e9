import type { Agent } from "node:http";
import { WebSocket } from "ws";
import { InputError } from "../../errors";
import { explained, isTemporary, proxyAgentFor } from "../../net/http";
import { resolveSettings, type SettingGroup } from "../../settings/setting";
import { urls } from "../../settings/url-list";
import type { PostBatch, PostSource } from "../source";
import { reconnecting } from "./back-off";
import { isPosition, JetstreamProgress, type Position } from "./bluesky-progress";
import { openCursor, type Cursor } from "./cursor";
import { MAX_MESSAGE_BYTES, type Feed, type FeedContext } from "./feed";
import { HttpFailure } from "./http-failure";
import { createMessageReader } from "./messages";
import { receive, Stall, type Connection, type Inbox } from "./receive";

const DEFAULT_ADDRESSES = [
  "wss://jetstream.us-east.bsky.network/subscribe",
  "wss://jetstream.us-west.bsky.network/subscribe",
];
/** Cursors that version 0.1 saved with its default address are filed under this one. */
const FORMER_DEFAULT = "wss://jetstream1.us-east.bsky.network/subscribe";
/** Bluesky has dozens of posts a second, so a host that has sent none by now is not working. */
const FIRST_EVENT_MS = 10_000;

const SETTINGS = {
  blueskyUrl: {
    env: "UNDERTONE_BLUESKY_URL",
    argument: "urls",
    description: "Bluesky's Jetstream hosts, separated by commas; when one fails, the next is tried",
    fallback: DEFAULT_ADDRESSES.join(", "),
    parse: urls("wss", "ws"),
  },
} satisfies SettingGroup;

export const BLUESKY: Feed = {
  settings: SETTINGS,
  open: (flags, context) => ({ source: readBluesky(resolveSettings(SETTINGS, flags).blueskyUrl, context) }),
};

/** Where an earlier run with these addresses, or with any one of them, got to. */
function openBlueskyCursor(addresses: string[], context: FeedContext): Cursor<Position> {
  const all = addresses.join(",");
  const formerly = all === DEFAULT_ADDRESSES.join(",") ? [...addresses, FORMER_DEFAULT] : addresses;
  return openCursor<Position>("bluesky", [all, ...formerly], isPosition, context);
}

/** New posts from the first of these Jetstream hosts that works, from the saved cursor on. */
export function readBluesky(addresses: string[], context: FeedContext): PostSource {
  const { log, signal } = context;
  const cursor = openBlueskyCursor(addresses, context);
  const progress = new JetstreamProgress(cursor.saved, createMessageReader("bluesky", context));
  const hosts = addresses.map(subscriptionOf);
  const firstEventMs = hosts.length > 1 ? FIRST_EVENT_MS : undefined;
  const savedAt = hosts.findIndex(({ host }) => host === cursor.saved?.host);
  let current = Math.max(savedAt, 0);
  if (cursor.saved) log.info(`resuming from ${new Date(cursor.saved.timeUs / 1000).toISOString()}; --fresh starts now`);

  async function* readHost(subscription: URL): AsyncGenerator<PostBatch> {
    const { from, take } = progress.resumeOn(subscription.host);
    const address = new URL(subscription);
    if (from !== undefined) address.searchParams.set("cursor", String(from));
    const agent = proxyAgentFor(address);
    for await (const messages of receive(context, (inbox) => subscribe(address, agent, inbox, firstEventMs))) {
      const before = progress.position;
      const posts = messages.flatMap((message) => (message.length === 0 ? [] : take(message.toString())));
      yield progress.position === before ? { posts } : { posts, acknowledge: cursor.saver(progress.position) };
    }
  }

  /** Goes from host to host without a wait, until one has delivered or all have failed. */
  async function* connect(): AsyncGenerator<PostBatch> {
    const failures: unknown[] = [];
    while (!signal.aborted) {
      const [subscription, before] = [hosts[current], progress.position];
      let failure: unknown = new Error("the server closed the connection");
      try {
        yield* readHost(subscription);
      } catch (error) {
        failure = error;
      }
      failures.push(failure);
      const delivered = progress.position !== before;
      // Only the host that gave a sequence number can resume from it, so a mere drop is no reason to leave.
      if (!delivered || failure instanceof Stall) current = (current + 1) % hosts.length;
      if (delivered || signal.aborted) throw failure;
      // One host's refusal is final only if no other host may yet recover.
      if (failures.length === hosts.length) throw failures.findLast((each) => !(each instanceof InputError)) ?? failure;
      log.warn(`${subscription.host} failed (${explained(failure).message}); trying ${hosts[current].host}`);
    }
  }
  return reconnecting(connect, context);
}

function subscriptionOf(address: string): URL {
  const url = new URL(address);
  url.hash = "";
  if (url.pathname === "/") url.pathname = "/subscribe";
  url.searchParams.set("wantedCollections", "app.bsky.feed.post");
  // Without this, one huge event would end every connection that resumes before it.
  url.searchParams.set("maxMessageSizeBytes", String(MAX_MESSAGE_BYTES));
  return url;
}

function subscribe(url: URL, agent: Agent | undefined, inbox: Inbox, firstEventMs?: number): Connection {
  // A text frame with a bad byte would likewise end each one, so it is read with a replacement character.
  const socket = new WebSocket(url, { agent, maxPayload: MAX_MESSAGE_BYTES, skipUTF8Validation: true });
  const firstEvent = firstEventMs && setTimeout(() => inbox.end(new Stall(firstEventMs)), firstEventMs);
  socket.on("open", () => inbox.push(Buffer.alloc(0)));
  socket.on("message", (message: Buffer) => inbox.push(message)).once("message", () => clearTimeout(firstEvent));
  socket.on("error", inbox.end).on("close", () => inbox.end());
  socket.on("unexpected-response", (_request, { statusCode: status = 0, headers }) => {
    const message = `Jetstream answered HTTP ${status}`;
    const orFresh = url.searchParams.has("cursor") ? ", or pass --fresh to start without the cursor" : "";
    const refusal = new InputError(`${message}. Check ${SETTINGS.blueskyUrl.env}${orFresh}.`);
    inbox.end(isTemporary(status) ? new HttpFailure(message, status, headers) : refusal);
  });
  function close(): void {
    clearTimeout(firstEvent);
    socket.terminate();
  }
  return { pause: () => socket.pause(), resume: () => socket.resume(), close };
}
