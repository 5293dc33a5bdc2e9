import { BlockList, isIP } from "node:net";
import { Type } from "@sinclair/typebox";
import type { FastifyRequest } from "fastify";
import { HttpError } from "./http-error";
import { sendPage } from "./pages";
import { FORM_TYPE } from "./requests";
import type { App, Page } from "./site";
import { TokenGuard } from "./token";

export const SIGN_IN: Page = { path: "/sign-in", title: "Sign in", file: "sign-in.html" };

const SECURITY_HEADERS = {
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

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

/** Holds every request, with a route or without, to the access rules of docs/monitor.md. */
export function addGuards(app: App, token: string | undefined, pages: Page[]): void {
  const guard = token === undefined ? undefined : new TokenGuard(token);
  app.addHook("onRequest", async (request, reply) => {
    // On Node's own response, so that event streams, which write to it, have them too.
    for (const [name, value] of Object.entries(SECURITY_HEADERS)) reply.raw.setHeader(name, value);
    if (!request.url.startsWith("/")) throw new HttpError(400, "The request's target must be a path.");
    if (!guard) requireLoopbackHost(request);
    requireOwnOrigin(request);
    if (!guard || request.routeOptions.config.isPublic || guard.admits(request)) return;
    reply.header("WWW-Authenticate", "Bearer");
    if (asksForPage(request)) return sendPage(reply.code(401), SIGN_IN, []);
    throw new HttpError(401, 'The token is missing or wrong. Send the header "Authorization: Bearer TOKEN".');
  });
  if (guard) addSignIn(app, guard, pages);
}

export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, "$1");
  const family = isIP(address);
  return family === 0 ? host.toLowerCase() === "localhost" : LOOPBACK.check(address, family === 6 ? "ipv6" : "ipv4");
}

export function asksForPage(request: FastifyRequest): boolean {
  const { method, headers } = request;
  return method === "GET" && !pathOf(request).startsWith("/api/") && (headers.accept ?? "").includes("text/html");
}

/** The route's own path where there is one, because the router also matches other spellings of it, such as `/%61pi`. */
export function pathOf(request: FastifyRequest): string {
  return request.routeOptions.url ?? request.url.split("?")[0];
}

/** Without a token, a foreign Host means that some site has pointed its own name at this machine. */
function requireLoopbackHost({ headers }: FastifyRequest): void {
  if (isLoopback((headers.host ?? "").replace(/:\d+$/, ""))) return;
  throw new HttpError(403, "The Host header must be localhost or a loopback address, unless UNDERTONE_TOKEN is set.");
}

/** Another site may link to a page, and do nothing else. */
function requireOwnOrigin(request: FastifyRequest): void {
  const { origin, host, "sec-fetch-site": site } = request.headers;
  if (origin !== undefined && origin.replace(/^https?:\/\//, "").toLowerCase() !== host?.toLowerCase()) {
    throw new HttpError(403, "The Origin header names another site, whose pages may not call this server.");
  }
  if ((site === "cross-site" || site === "same-site") && !asksForPage(request)) {
    throw new HttpError(403, "The request comes from another site, whose pages may not call this server.");
  }
}

function addSignIn(app: App, guard: TokenGuard, pages: Page[]): void {
  const body = Type.Object({ token: Type.Optional(Type.String()), next: Type.Optional(Type.String()) });
  const schema = { consumes: [FORM_TYPE], body };
  app.post(SIGN_IN.path, { schema, config: { isPublic: true } }, (request, reply) => {
    const { pathname, search, hash } = pageAskedFor(request.body.next, pages);
    if (!guard.isToken(request.body.token?.trim() ?? "")) return reply.redirect(`${pathname}${search}#refused`, 303);
    return reply.header("Set-Cookie", guard.cookie(request)).redirect(pathname + search + hash, 303);
  });
}

/** Only ever one of the site's own pages, so that a link cannot use the form to send someone elsewhere. */
function pageAskedFor(next = "/", pages: Page[]): URL {
  const home = new URL("http://localhost/");
  const url = URL.canParse(next, home.href) ? new URL(next, home) : home;
  return url.origin === home.origin && pages.some(({ path }) => path === url.pathname) ? url : home;
}
