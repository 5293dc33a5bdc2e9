import { maxHeaderSize, type IncomingMessage } from "node:http";
import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import { Type } from "@sinclair/typebox";
import fastify, { type FastifyReply, type FastifyRequest } from "fastify";
import { messageOf } from "../../lib/errors";
import type { Logger } from "../../lib/process/log";
import { addGuards, asksForPage, pathOf, SIGN_IN } from "./guards";
import { HttpError } from "./http-error";
import { addOpenApi, FORBIDDEN } from "./openapi";
import { addPages, sendPage } from "./pages";
import { addRequestChecks, MAX_BODY_BYTES, refusalOfBody } from "./requests";
import type { App, Page, Site } from "./site";

const MAX_CONNECTIONS = 512;
const NOT_FOUND: Page = { path: "", title: "Not found", file: "not-found.html" };

/** A server for a site. Every request passes the same guards, and every answer has the same headers. */
export async function createApp(site: Site, token: string | undefined, log: Logger): Promise<App> {
  const app = fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: 30_000,
    keepAliveTimeout: 5000,
    http: { headersTimeout: 10_000 },
    // Event streams never end by themselves.
    forceCloseConnections: true,
    exposeHeadRoutes: false,
    // The router itself would refuse a long parameter or a broken escape, before any guard and in words of its own.
    routerOptions: { maxParamLength: maxHeaderSize },
    rewriteUrl: normaliseUrl,
  }).withTypeProvider<TypeBoxTypeProvider>();
  app.server.maxConnections = MAX_CONNECTIONS;

  app.setSerializerCompiler(() => jsonLine);
  app.setReplySerializer(jsonLine);
  app.setErrorHandler((error, request, reply) => {
    const refusal = error instanceof HttpError ? error : refusalOfBody(error, request, reply);
    if (!refusal) log.error({ error: messageOf(error) }, "a request failed");
    refuse(reply, refusal ?? new HttpError(500, messageOf(error)));
  });

  if (site.api) await addOpenApi(app, site.api);
  addGuards(app, token, site.pages);
  // A hook, because Fastify reads the body before it calls a not-found handler.
  app.addHook("onRequest", async (request, reply) => {
    if (request.is404) await answerUnrouted(app, site, request, reply);
  });
  addRequestChecks(app);
  addHealthCheck(app);
  addPages(app, site.pages);
  site.addRoutes(app);
  return app;
}

/** Resolves dot segments, and takes the percent signs of a path that cannot be decoded literally. */
function normaliseUrl({ url = "" }: IncomingMessage): string {
  if (!url.startsWith("/")) return url;
  const { pathname, search } = new URL(`http://localhost${url}`);
  try {
    decodeURIComponent(pathname);
    return pathname + search;
  } catch {
    return pathname.replaceAll("%", "%25") + search;
  }
}

function jsonLine(value: unknown): string {
  return `${JSON.stringify(value)}\n`;
}

function refuse(reply: FastifyReply, { status, headers, message }: HttpError): void {
  reply.code(status).headers(headers).type("application/json; charset=utf-8");
  reply.send(jsonLine({ error: message }));
}

async function answerUnrouted(app: App, site: Site, request: FastifyRequest, reply: FastifyReply): Promise<void> {
  if (asksForPage(request)) return sendPage(reply.code(404), NOT_FOUND, site.pages);
  const url = pathOf(request);
  const allowed = ["GET", "POST", "PUT", "DELETE"].filter((method) => app.findRoute({ method, url }) !== null);
  if (allowed.length === 0 || url === SIGN_IN.path) throw new HttpError(404, "There is nothing at this path.");
  const message = `${url} takes ${allowed.join(" or ")}, not ${request.method}.`;
  throw new HttpError(405, message, { Allow: allowed.join(", ") });
}

function addHealthCheck(app: App): void {
  const handler = (): { status: "ok" } => ({ status: "ok" });
  const route = { url: "/healthz", config: { isPublic: true }, handler };
  const schema = {
    operationId: "checkHealth",
    summary: "Check that the server answers",
    security: [],
    response: { 200: Type.Object({ status: Type.Literal("ok") }, { description: "It does." }), 403: FORBIDDEN },
  };
  app.route({ ...route, method: "GET", schema });
  // Load balancers also probe with HEAD and OPTIONS.
  app.route({ ...route, method: app.supportedMethods.filter((method) => method !== "GET") });
}
