import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { InputError } from "../../errors";
import { isTemporary, startRequest } from "../../net/http";
import { retrying } from "./back-off";
import type { Api, FeedContext } from "./feed";
import { HttpFailure, Refusal } from "./http-failure";
import { explain } from "./problems";
import { receive, type Connection, type Inbox } from "./receive";

export interface Request {
  path: string;
  query?: Record<string, string | undefined>;
  /** Sent as JSON, by POST. */
  body?: object;
}

export interface JsonAnswer<Value> {
  value: Value;
  text: string;
  headers: IncomingHttpHeaders;
}

const MAX_REDIRECTS = 3;
const MAX_ERROR_BYTES = 64 * 1024;
const MAX_ANSWER_BYTES = 32 * 1024 * 1024;

/** The body of a successful answer as it arrives, never cut inside a character. */
export async function* streamText(
  api: Api,
  request: Request,
  context: FeedContext,
  onHeaders?: (headers: IncomingHttpHeaders) => void,
): AsyncGenerator<string> {
  let url = addressOf(api, request);
  for (let redirects = 0; ; redirects++) {
    const decoder = new TextDecoder();
    const answer: { head?: IncomingMessage } = {};
    let errorText = "";
    for await (const chunks of receive(context, (inbox) => send(api, url, request.body, inbox, answer))) {
      const text = decoder.decode(Buffer.concat(chunks), { stream: true });
      if (isSuccess(answer.head)) yield text;
      else if ((errorText += text).length > MAX_ERROR_BYTES) break;
    }
    const { statusCode: status = 0, headers = {} } = answer.head ?? {};
    if (isSuccess(answer.head)) return onHeaders?.(headers);
    if (status >= 400 || headers.location === undefined || redirects === MAX_REDIRECTS) {
      throw failureOf(api, status, headers, errorText);
    }
    url = redirected(api, url, headers.location);
  }
}

/** One request whose answer is a JSON object, retried with the back-off. */
export function fetchJson<Value>(api: Api, request: Request, context: FeedContext): Promise<JsonAnswer<Value>> {
  return retrying(async () => {
    let text = "";
    let headers: IncomingHttpHeaders = {};
    for await (const part of streamText(api, request, context, (received) => (headers = received))) {
      if ((text += part).length > MAX_ANSWER_BYTES) throw new Error(`${api.name}'s answer is too long`);
    }
    return { value: parseObject(api, text) as Value, text, headers };
  }, context);
}

function parseObject(api: Api, text: string): object {
  try {
    if (text.trimStart().startsWith("{")) return JSON.parse(text) as object;
  } catch {
    // The parser's own message would quote the answer, which may echo the token.
  }
  throw new Error(`${api.name}'s answer is not a JSON object`);
}

function addressOf(api: Api, { path, query = {} }: Request): URL {
  const url = new URL(api.url);
  url.pathname = url.pathname.replace(/\/$/, "") + path;
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
  return url;
}

function isSuccess(head?: IncomingMessage): boolean {
  return head?.statusCode !== undefined && head.statusCode < 300;
}

function send(
  api: Api,
  url: URL,
  body: object | undefined,
  inbox: Inbox,
  answer: { head?: IncomingMessage },
): Connection {
  const headers = { authorization: `Bearer ${api.token}`, ...(body && { "content-type": "application/json" }) };
  const request = startRequest(url, { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body) });
  request.on("error", inbox.end).on("response", (head) => {
    answer.head = head;
    inbox.push(Buffer.alloc(0));
    head.on("data", inbox.push).on("end", inbox.end);
    // The status of a refusal matters more than the rest of its body.
    head.on("error", () => inbox.end(isSuccess(head) ? new Error("the connection dropped") : undefined));
  });
  return { pause: () => answer.head?.pause(), resume: () => answer.head?.resume(), close: () => request.destroy() };
}

/** Large Mastodon servers stream from a subdomain. The token follows a redirect there, and nowhere else. */
function redirected(api: Api, from: URL, location: string): URL {
  const home = new URL(api.url);
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  const isOwn = to?.host === home.host || to?.host.endsWith(`.${home.host}`);
  if (to && isOwn && [home.protocol, "https:"].includes(to.protocol)) return to;
  const place = to?.origin ?? "an unreadable address";
  throw new InputError(
    `${api.name} redirects to ${place}. If you trust it with the token, set ${api.settings.url} to it.`,
  );
}

function failureOf(api: Api, status: number, headers: IncomingHttpHeaders, body: string): Error {
  const reason = explain(api, body);
  const message = `${api.name} answered HTTP ${status}${reason && ` (${reason})`}`;
  const refusal = (toCheck: string): Refusal => new Refusal(`${message}. Check ${toCheck}.`, status);
  // X answers 429 for a used-up monthly allowance too, which no back-off outlasts.
  if (status === 402 || body.includes("UsageCapExceeded")) return refusal("the account's credit");
  if (isTemporary(status)) return new HttpFailure(message, status, headers);
  if (status === 401) return refusal(api.settings.token);
  if (status === 403) return refusal(`that ${api.settings.token} has access to this`);
  return refusal(status === 400 ? "the flags that describe what to read" : api.settings.url);
}
