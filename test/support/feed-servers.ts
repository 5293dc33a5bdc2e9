import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { WebSocketServer, type WebSocket } from "ws";

export interface Call {
  url: URL;
  headers: IncomingMessage["headers"];
  body: string;
}
export type Answer = (response: ServerResponse, call: Call) => unknown;

const closers: (() => void)[] = [];

/** Closes every server that was started here. Pass it to `afterEach`. */
export function closeServers() {
  for (const close of closers.splice(0)) close();
}

export async function listen(server: Server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  closers.push(() => server.close().closeAllConnections());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** An HTTP server on loopback that records its calls. */
export async function startServer(answer: Answer) {
  const calls: Call[] = [];
  const server = createServer(async (request, response) => {
    const url = new URL(request.url!, `http://${request.headers.host}`);
    const call = { url, headers: request.headers, body: await text(request) };
    calls.push(call);
    answer(response, call);
  });
  return { url: `http://${await listen(server)}`, calls };
}

/** Gives each answer once, and then the last one for ever. */
export function inTurn(...answers: Answer[]): Answer {
  return (response, call) => (answers.length > 1 ? answers.shift()! : answers[0])(response, call);
}

export function json(value: unknown, status = 200, headers = {}): Answer {
  return (response) => response.writeHead(status, headers).end(JSON.stringify(value));
}

export const hangUp: Answer = (response) => response.destroy();

/** A Jetstream on loopback. `refusals` are the HTTP statuses of its first handshakes. */
export async function startJetstream(serve: (socket: WebSocket, url: URL) => unknown, refusals: number[] = []) {
  const urls: URL[] = [];
  const server = createServer();
  const sockets = new WebSocketServer({
    server,
    verifyClient: (_info, decide) => decide(refusals.length === 0, refusals.shift()),
  });
  sockets.on("connection", (socket, request) => {
    urls.push(new URL(request.url!, `ws://${request.headers.host}`));
    closers.push(() => socket.terminate());
    serve(
      socket.on("error", () => undefined),
      urls.at(-1)!,
    );
  });
  return { url: `ws://${await listen(server)}/subscribe`, urls };
}

export const FIRST_TIME_US = 1_780_000_000_000_000;

/** The `number`th event of a Jetstream: a new post. */
export function jetstreamPost(number: number, text = `post ${number}`, lang = "en") {
  const record = { $type: "app.bsky.feed.post", text, langs: [lang], createdAt: "2026-05-28T20:26:40.000Z" };
  const commit = { operation: "create", collection: "app.bsky.feed.post", rkey: `k${number}`, record };
  return { did: "did:plc:user1", time_us: FIRST_TIME_US + number, kind: "commit", commit };
}

/** Serves `events` as Jetstream does: from the cursor inclusive, where one is given. */
export function replaying(events: { time_us: number }[]) {
  return (socket: WebSocket, url: URL) => {
    const cursor = Number(url.searchParams.get("cursor"));
    for (const event of events) if (event.time_us >= cursor) socket.send(JSON.stringify(event));
  };
}

export function tweet(number: number, text = `tweet ${number}`) {
  return {
    id: `190000000000000000${number}`,
    text,
    author_id: "7",
    lang: "en",
    created_at: "2026-05-28T20:26:40.000Z",
  };
}

export function searchPage(tweets: object[], nextToken?: string) {
  const meta = { result_count: tweets.length, next_token: nextToken };
  return tweets.length === 0
    ? { meta }
    : { data: tweets, includes: { users: [{ id: "7", username: "user_1" }] }, meta };
}

export function mastodonStatus(number: number, content = `<p>status ${number}</p>`) {
  return {
    id: `${number}`,
    content,
    language: "en",
    created_at: "2026-05-28T20:26:40.000Z",
    account: { acct: "user_1" },
  };
}

/** X's rules endpoint over `rules`, which it changes. A rule with an unclosed bracket is refused, as X does, with a 200. */
export function xRules(rules: { id: string; value: string; tag?: string }[]): Answer {
  let nextId = 100;
  return (response, call) => {
    if (call.body === "")
      return json(rules.length > 0 ? { data: rules } : { meta: { result_count: 0 } })(response, call);
    const change = JSON.parse(call.body) as { add?: { value: string }[]; delete?: { ids: string[] } };
    if (change.add?.some(({ value }) => /\([^)]*$/.test(value))) {
      return json({ errors: [{ title: "UnprocessableEntity", details: ["Unmatched parenthesis"] }] })(response, call);
    }
    const kept = rules.filter(({ id }) => !change.delete?.ids.includes(id));
    rules.splice(0, Infinity, ...kept, ...(change.add ?? []).map((rule) => ({ ...rule, id: `${nextId++}` })));
    json({ meta: {} })(response, call);
  };
}
