// Every outgoing request starts here, so that all of them honour HTTPS_PROXY, HTTP_PROXY and NO_PROXY. The libraries are
// loaded on first use, because most commands make no request.
import type { Agent, ClientRequestArgs } from "node:http";
import type { Duplex } from "node:stream";
import type * as Undici from "undici";
import { InputError, messageOf } from "../errors";
import { isSecure, portOf, proxyFor } from "./proxy";

const CONNECT_TIMEOUT_MS = 30_000;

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

/** By the proxy's address, or "" for direct connections. */
const dispatchers = new Map<string, Undici.Dispatcher>();

/**
 * `fetch`, with the proxy chosen anew at each redirect. A failure's message gives its reason, where `fetch` says only
 * "fetch failed". A body may take any time, so pass a `signal` to bound it.
 */
export async function httpFetch(url: string | URL, init: RequestInit = {}): Promise<Response> {
  const undici = await import("undici");
  let proxy: URL | undefined;
  const dispatcher = new undici.Dispatcher();
  dispatcher.dispatch = (request, handler) => {
    proxy = proxyFor(new URL(String(request.origin)));
    return dispatcherFor(undici, proxy).dispatch(request, handler);
  };
  try {
    return await undici.fetch(url, { ...init, dispatcher });
  } catch (error) {
    init.signal?.throwIfAborted();
    throw explained(error, proxy);
  }
}

function dispatcherFor(undici: typeof Undici, proxy: URL | undefined): Undici.Dispatcher {
  const key = proxy?.href ?? "";
  const connect = { timeout: CONNECT_TIMEOUT_MS };
  // Proxies commonly refuse a tunnel to port 80, so plain HTTP is forwarded instead.
  const dispatcher =
    dispatchers.get(key) ??
    (proxy
      ? new undici.ProxyAgent({ uri: key, proxyTunnel: false, proxyTls: connect, requestTls: connect, bodyTimeout: 0 })
      : new undici.Agent({ connect, bodyTimeout: 0 }));
  dispatchers.set(key, dispatcher);
  return dispatcher;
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
  const reason = messageOf(root) || (root.code ?? messageOf(error));
  const message = proxy ? `${reason}, through the proxy ${proxy.host}` : reason;
  return new NetworkError(message, root.code, error);
}

/** For libraries built on `node:http`, such as `ws`: an agent that tunnels to `url`'s host, if that has a proxy. */
export async function proxyAgentFor(url: URL): Promise<Agent | undefined> {
  const proxy = proxyFor(url);
  if (!proxy) return undefined;
  const { Agent } = isSecure(url) ? await import("node:https") : await import("node:http");
  const tls = await import("node:tls");
  async function connect(options: ClientRequestArgs, through: URL): Promise<Duplex> {
    const socket = await tunnel(url, through);
    return isSecure(url) ? tls.connect({ ...(options as object), path: undefined, socket }) : socket;
  }
  return Object.assign(new Agent(), {
    createConnection(options: ClientRequestArgs, done: (error: Error | null, socket?: Duplex) => void): void {
      connect(options, proxy).then(
        (socket) => done(null, socket),
        (error: unknown) => done(explained(error, proxy)),
      );
    },
  });
}

async function tunnel(url: URL, proxy: URL): Promise<Duplex> {
  const { Client } = await import("undici");
  const client = new Client(proxy.origin, { connectTimeout: CONNECT_TIMEOUT_MS, headersTimeout: CONNECT_TIMEOUT_MS });
  const host = `${url.hostname}:${portOf(url)}`;
  const credentials = Buffer.from(decodeURIComponent(`${proxy.username}:${proxy.password}`)).toString("base64");
  const headers = { host, ...(proxy.username !== "" && { "proxy-authorization": `Basic ${credentials}` }) };
  try {
    const { statusCode, socket } = await client.connect({ path: host, headers });
    if (statusCode === 200) return socket;
    socket.on("error", () => undefined).destroy();
    throw new Error(`the tunnel was refused with HTTP ${statusCode}`);
  } finally {
    await client.destroy();
  }
}
