// Every outgoing request starts here, so that all of them honour HTTPS_PROXY, HTTP_PROXY and NO_PROXY. It is built on
// node:http because `fetch` takes no proxy, and discards what has arrived but is unread when a connection drops.
import { once } from "node:events";
import http, { type Agent, type ClientRequest, type ClientRequestArgs, type IncomingMessage } from "node:http";
import https from "node:https";
import type { Socket } from "node:net";
import { Readable, type Duplex } from "node:stream";
import tls from "node:tls";
import { InputError, messageOf } from "../errors";
import { isSecure, portOf, proxyFor } from "./proxy";

const TUNNEL_TIMEOUT_MS = 30_000;
const MAX_REDIRECTS = 10;

/** A request that got no whole answer. */
export class NetworkError extends Error {
  constructor(
    message: string,
    /** Such as `ECONNREFUSED`. */
    readonly code: string | undefined,
    cause: unknown,
  ) {
    super(message, { cause });
  }
}

export interface RequestOptions {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  /** A request and its answer may take any time, so pass a signal to bound them. */
  signal?: AbortSignal;
  /** In PEM: the authorities to trust in place of the usual ones. */
  ca?: string;
}

export interface FetchOptions extends RequestOptions {
  /** Sent to the address's own origin, and not to another that it redirects to. So is `authorization`. */
  secretHeaders?: Record<string, string>;
  redirect?: "manual";
}

/** Sends one request, on a connection of its own. The caller listens for `response` and `error`. */
export function startRequest(url: URL, { body, headers: own, ...options }: RequestOptions = {}): ClientRequest {
  const proxy = proxyFor(url);
  const headers = { "user-agent": "undertone", ...own };
  if (proxy === undefined || isSecure(url)) {
    return moduleFor(url)
      .request(url, { ...options, headers, agent: proxyAgentFor(url) ?? false })
      .end(body);
  }
  // Proxies commonly refuse a tunnel to port 80, so plain HTTP is forwarded instead.
  const path = url.origin + url.pathname + url.search;
  return askProxy(proxy, { ...options, path, headers: { ...headers, host: url.host } }).end(body);
}

/** Like `fetch`, with the proxy chosen anew at each redirect, and a failure's reason in its message. */
export async function httpFetch(address: string | URL, options: FetchOptions = {}): Promise<Response> {
  const { secretHeaders, redirect, headers: { authorization, ...shared } = {}, ...request } = options;
  const first = new URL(address);
  const secret = { ...secretHeaders, ...(authorization && { authorization }) };
  for (let url = first, redirects = 0; ; redirects++) {
    const answer = await answerTo(url, {
      ...request,
      headers: { ...shared, ...(url.origin === first.origin && secret) },
    });
    const { statusCode: status = 0, headers } = answer;
    // Only 307 and 308 ask for the same body again.
    const isMoved = request.body === undefined ? status >= 300 && status < 400 : status === 307 || status === 308;
    if (!isMoved || headers.location === undefined || redirect === "manual" || redirects === MAX_REDIRECTS) {
      return responseOf(answer, request.signal);
    }
    answer.destroy();
    url = new URL(headers.location, url);
  }
}

async function answerTo(url: URL, options: RequestOptions): Promise<IncomingMessage> {
  const proxy = proxyFor(url);
  try {
    // An error after the answer has begun also ends its body, and is thrown from there.
    const request = startRequest(url, options).on("error", () => undefined);
    const [answer] = (await once(request, "response", { signal: options.signal })) as [IncomingMessage];
    if (proxy === undefined || answer.statusCode !== 407) return answer;
    answer.destroy();
    throw new Error("the request was refused with HTTP 407");
  } catch (error) {
    options.signal?.throwIfAborted();
    throw explained(error, proxy);
  }
}

function responseOf(answer: IncomingMessage, signal?: AbortSignal): Response {
  const { statusCode: status = 0 } = answer;
  const headers = Object.entries(answer.headers).map(([name, value]): [string, string] => [name, String(value)]);
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield* answer;
    } catch (error) {
      signal?.throwIfAborted();
      throw new NetworkError("the connection dropped", (error as NodeJS.ErrnoException).code, error);
    }
  }
  const body = Readable.from(chunks(), { objectMode: false }).on("close", () => answer.destroy());
  const hasBody = ![204, 205, 304].includes(status);
  if (!hasBody) answer.destroy();
  return new Response(hasBody ? (Readable.toWeb(body) as ReadableStream) : null, { status, headers });
}

/** Whether waiting may cure an answer of this status. */
export function isTemporary(status: number): boolean {
  return status >= 500 || [408, 409, 425, 429].includes(status);
}

/** The innermost cause of a failed request or body, which is the one that says what happened. */
export function explained(error: unknown, proxy?: URL): Error {
  let root = error as NodeJS.ErrnoException;
  const isExplained = (): boolean => root instanceof InputError || root instanceof NetworkError;
  while (root.cause && !isExplained()) root = root.cause as Error;
  if (isExplained()) return root;
  // A failure to connect to any of a host's addresses has a code but no message.
  const reason =
    messageOf(root).replace("socket hang up", "the server closed the connection") || (root.code ?? messageOf(error));
  const message = proxy ? `${reason}, through the proxy ${proxy.host}` : reason;
  return new NetworkError(message, root.code, error);
}

/** For libraries built on `node:http`, such as `ws`: an agent that tunnels to `url`'s host, if that has a proxy. */
export function proxyAgentFor(url: URL): Agent | undefined {
  const proxy = proxyFor(url);
  if (!proxy) return undefined;
  async function connect(options: ClientRequestArgs, through: URL): Promise<Duplex> {
    const socket = await tunnel(url, through);
    return isSecure(url) ? tls.connect({ ...(options as object), path: undefined, socket }) : socket;
  }
  return Object.assign(new (moduleFor(url).Agent)(), {
    createConnection(options: ClientRequestArgs, done: (error: Error | null, socket?: Duplex) => void): void {
      connect(options, proxy).then(
        (socket) => done(null, socket),
        (error: unknown) => done(explained(error, proxy)),
      );
    },
  });
}

async function tunnel(url: URL, proxy: URL): Promise<Duplex> {
  const host = `${url.hostname}:${portOf(url)}`;
  const request = askProxy(proxy, { method: "CONNECT", path: host, headers: { host }, timeout: TUNNEL_TIMEOUT_MS });
  request.on("timeout", () => request.destroy(new Error("no answer"))).end();
  const [{ statusCode }, socket] = (await once(request, "connect")) as [IncomingMessage, Socket];
  if (statusCode === 200) return socket.setTimeout(0);
  socket.on("error", () => undefined).destroy();
  throw new Error(`the tunnel was refused with HTTP ${statusCode}`);
}

function askProxy(proxy: URL, options: ClientRequestArgs & { headers: Record<string, string> }): ClientRequest {
  const credentials = Buffer.from(decodeURIComponent(`${proxy.username}:${proxy.password}`)).toString("base64");
  const headers = {
    ...options.headers,
    ...(proxy.username !== "" && { "proxy-authorization": `Basic ${credentials}` }),
  };
  // Without this, TLS would look for the name in the Host header on the proxy's certificate.
  const servername = /^[\d.]+$|^\[/.test(proxy.hostname) ? "" : proxy.hostname;
  const own: https.RequestOptions = { headers, servername, ca: undefined, agent: false };
  return moduleFor(proxy).request(proxy.origin, { ...options, ...own });
}

function moduleFor(url: URL): typeof http | typeof https {
  return isSecure(url) ? https : http;
}
