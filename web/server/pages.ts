import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import type { FastifyReply } from "fastify";
import { builtFile, fillTemplate } from "../templates";
import { HttpError } from "./http-error";
import type { App, Page } from "./site";

const MEDIA_TYPES = new Map([
  [".css", "text/css; charset=utf-8"],
  [".js", "text/javascript; charset=utf-8"],
  [".svg", "image/svg+xml"],
  [".woff2", "font/woff2"],
]);

/** Adds a route for each page, and one for the scripts, styles and fonts that they load. */
export function addPages(app: App, pages: Page[]): void {
  for (const page of pages) {
    app.get(page.path, { exposeHeadRoute: true }, (_request, reply) => sendPage(reply, page, pages));
  }
  app.all<{ Params: { "*": string } }>("/assets/*", { config: { isPublic: true } }, (request, reply) =>
    sendAsset(reply, request.params["*"]),
  );
}

/** Sends a page inside the shared frame. Only our own constants are filled in: posts reach a page as JSON. */
export async function sendPage(reply: FastifyReply, page: Page, tabs: Page[]): Promise<void> {
  const links = tabs.map(
    (tab) => `<a href="${tab.path}"${tab === page ? ' aria-current="page"' : ""}>${tab.title}</a>`,
  );
  const content = await fillTemplate(page.file);
  const html = await fillTemplate("frame.html", { title: page.title, tabs: links.join(""), content });
  await reply.type("text/html; charset=utf-8").send(html);
}

/** `path` is below /assets/. Its pattern admits no dot segment, so it cannot leave the folder. */
async function sendAsset(reply: FastifyReply, path: string): Promise<void> {
  const type = /^([\w-]+\/)*[\w-]+\.\w+$/.test(path) ? MEDIA_TYPES.get(extname(path)) : undefined;
  const body = type && (await readFile(builtFile(path)).catch(() => undefined));
  if (!type || !body) throw new HttpError(404, "There is no such asset.");
  if (type === "font/woff2") reply.header("Cache-Control", "max-age=86400");
  await reply.type(type).send(body);
}
