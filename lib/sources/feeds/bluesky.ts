import { WebSocket } from "ws";
import { InputError } from "../../errors";
import type { Post } from "../../post";
import type { PostBatch, PostSource } from "../source";
import { reconnecting } from "./back-off";
import { openCursor } from "./cursor";
import { LONGEST_MESSAGE, type FeedContext } from "./feed";
import { HttpFailure, isTemporary } from "./http-failure";
import { createMessageReader } from "./messages";
import { receive, type Connection, type Inbox } from "./receive";

/** Jetstream replays from `timeUs` inclusive, so the posts already taken at that microsecond are named. */
interface Position {
  timeUs: number;
  ids: string[];
}

const MOST_IDS = 100;

/** New posts from Bluesky's Jetstream, from the saved cursor on. */
export function readBluesky(address: string, context: FeedContext): PostSource {
  const isPosition = ({ timeUs, ids }: Partial<Position>): boolean => isTime(timeUs) && Array.isArray(ids);
  // Each Jetstream instance stamps events by its own clock, so a cursor belongs to one address.
  const cursor = openCursor<Position>("bluesky", address, isPosition, context);
  const readMessage = createMessageReader("bluesky", context);
  let position = cursor.saved;
  if (position) context.log.info(`resuming from ${new Date(position.timeUs / 1000).toISOString()}; --fresh starts now`);

  function take(json: string): Post[] {
    const posts = readMessage(json);
    const timeUs = timeOf(json);
    if (timeUs === undefined) return posts;
    const taken = position?.timeUs === timeUs ? position.ids : [];
    const unseen = posts.filter((post) => !taken.includes(post.id));
    position = { timeUs, ids: [...taken, ...unseen.map((post) => post.id)].slice(-MOST_IDS) };
    return unseen;
  }
  async function* connect(): AsyncGenerator<PostBatch> {
    for await (const messages of receive(context, (inbox) => subscribe(address, position, inbox))) {
      const before = position;
      const posts = messages.flatMap((message) => (message.length === 0 ? [] : take(message.toString())));
      yield position === before ? { posts } : { posts, acknowledge: cursor.saver(position) };
    }
  }
  return reconnecting(connect, context);
}

function subscribe(address: string, from: Position | undefined, inbox: Inbox): Connection {
  const url = new URL(address);
  url.hash = "";
  if (url.pathname === "/") url.pathname = "/subscribe";
  url.searchParams.set("wantedCollections", "app.bsky.feed.post");
  // Without this, one huge event would end every connection that resumes before it.
  url.searchParams.set("maxMessageSizeBytes", String(LONGEST_MESSAGE));
  if (from) url.searchParams.set("cursor", String(from.timeUs));
  // A text frame with a bad byte would likewise end each one, so it is read with a replacement character.
  const socket = new WebSocket(url, { maxPayload: LONGEST_MESSAGE, skipUTF8Validation: true });
  socket.on("open", () => inbox.push(Buffer.alloc(0)));
  socket.on("message", (message: Buffer) => inbox.push(message));
  socket.on("error", inbox.end).on("close", () => inbox.end());
  socket.on("unexpected-response", (_request, { statusCode: status = 0, headers }) => {
    const message = `Jetstream answered HTTP ${status}`;
    const fix = `Check UNDERTONE_BLUESKY_URL${from ? ", or pass --fresh to start without the cursor" : ""}.`;
    inbox.end(isTemporary(status) ? new HttpFailure(message, status, headers) : new InputError(`${message}. ${fix}`));
  });
  return { pause: () => socket.pause(), resume: () => socket.resume(), close: () => socket.terminate() };
}

function timeOf(json: string): number | undefined {
  try {
    const { time_us: time } = JSON.parse(json) as { time_us?: unknown };
    return isTime(time) ? time : undefined;
  } catch {
    return undefined;
  }
}

function isTime(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) > 0;
}
