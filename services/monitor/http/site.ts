import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { messageOf } from "../../../lib/errors";
import type { Logger } from "../../../lib/runtime/log";
import { asksForPage, requireLoopbackHost, requireOwnOrigin, TokenGuard } from "./guards";
import { sendAsset, sendPage, type Page } from "./pages";
import { readBody } from "./requests";
import { HttpError, sendJson } from "./responses";

export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  url: URL;
}

export interface Route {
  method: "GET" | "POST";
  path: string;
  handle(exchange: Exchange): void | Promise<void>;
}

export interface Site {
  pages: Page[];
  routes: Route[];
}

const SIGN_IN: Page = { path: "/sign-in", title: "Sign in", file: "sign-in.html" };
const NOT_FOUND: Page = { path: "", title: "Not found", file: "not-found.html" };

const HEADERS = {
  "Content-Security-Policy": [
    "default-src 'none'",
    ...["script-src", "style-src", "img-src", "font-src", "connect-src", "form-action"].map((name) => `${name} 'self'`),
    "base-uri 'none'",
    "frame-ancestors 'none'",
    // The browser then refuses to parse any string as markup, whatever our scripts or a library's may try.
    "require-trusted-types-for 'script'",
  ].join("; "),
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

/** Answers a site's requests, each after the same guards and with the same headers. */
export function createListener(site: Site, token: string | undefined, log: Logger): RequestListener {
  const guard = token === undefined ? undefined : new TokenGuard(token);

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = parseTarget(request);
    if (!guard) requireLoopbackHost(request);
    requireOwnOrigin(request, url.pathname);
    if (url.pathname === "/healthz") return sendJson(response, { status: "ok" });
    if (url.pathname.startsWith("/assets/")) return sendAsset(response, url.pathname.slice("/assets/".length));
    if (guard && url.pathname === SIGN_IN.path && request.method === "POST") return signIn(guard, request, response);
    if (!guard || guard.admits(request)) return dispatch(site, { request, response, url });
    response.setHeader("WWW-Authenticate", "Bearer");
    if (asksForPage(request, url.pathname)) return sendPage(response, SIGN_IN, [], 401);
    throw new HttpError(401, 'The token is missing or wrong. Send the header "Authorization: Bearer TOKEN".');
  }

  return (request, response) => {
    setHeaders(response, HEADERS);
    answer(request, response).catch((error: unknown) => {
      if (!(error instanceof HttpError)) log.error({ error: messageOf(error) }, "a request failed");
      refuse(response, error instanceof HttpError ? error : new HttpError(500, messageOf(error)));
    });
  };
}

function parseTarget({ url = "" }: IncomingMessage): URL {
  if (!url.startsWith("/")) throw new HttpError(400, "The request's target must be a path.");
  return new URL(`http://localhost${url}`);
}

async function dispatch({ pages, routes }: Site, exchange: Exchange): Promise<void> {
  const { request, response, url } = exchange;
  const page = pages.find(({ path }) => path === url.pathname);
  const route = routes.find(({ path }) => path === url.pathname);
  if (page && (request.method === "GET" || request.method === "HEAD")) return sendPage(response, page, pages);
  if (route && route.method === request.method) return route.handle(exchange);
  if (page || route) {
    const allowed = route?.method ?? "GET";
    throw new HttpError(405, `${url.pathname} takes ${allowed}, not ${request.method}.`, { Allow: allowed });
  }
  if (asksForPage(request, url.pathname)) return sendPage(response, NOT_FOUND, pages, 404);
  throw new HttpError(404, "There is nothing at this path.");
}

async function signIn(guard: TokenGuard, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const form = new URLSearchParams(await readBody(request, "application/x-www-form-urlencoded"));
  const accepted = guard.isToken(form.get("token")?.trim() ?? "");
  response.writeHead(
    303,
    accepted ? { Location: "/", "Set-Cookie": guard.cookie(request) } : { Location: "/#refused" },
  );
  response.end();
}

function refuse(response: ServerResponse, error: HttpError): void {
  if (response.headersSent) return void response.destroy();
  setHeaders(response, error.headers);
  sendJson(response, { error: error.message }, error.status);
}

function setHeaders(response: ServerResponse, headers: Record<string, string>): void {
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
}
