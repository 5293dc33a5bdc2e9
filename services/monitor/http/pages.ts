import { readFile } from "node:fs/promises";
import type { ServerResponse } from "node:http";
import { extname } from "node:path";
import { packagePath } from "../../../lib/package-path";
import { HttpError, send } from "./responses";

export interface Page {
  path: string;
  title: string;
  /** Its fragment in browser/pages/. */
  file: string;
}

const MEDIA_TYPES = new Map([
  [".css", "text/css; charset=utf-8"],
  [".js", "text/javascript; charset=utf-8"],
  [".svg", "image/svg+xml"],
  [".woff2", "font/woff2"],
]);

/** Sends a page inside the shared frame. Only our own constants are filled in: posts reach a page as JSON. */
export async function sendPage(response: ServerResponse, page: Page, tabs: Page[], status = 200): Promise<void> {
  const [frame, content] = await Promise.all([readFragment("frame.html"), readFragment(page.file)]);
  const links = tabs.map(
    (tab) => `<a href="${tab.path}"${tab === page ? ' aria-current="page"' : ""}>${tab.title}</a>`,
  );
  const slots: Record<string, string> = { title: page.title, tabs: links.join(""), content };
  const html = frame.replace(/\{\{(\w+)\}\}/g, (_match, slot: string) => slots[slot]);
  send(response, status, "text/html; charset=utf-8", html);
}

function readFragment(file: string): Promise<string> {
  return readFile(packagePath("dist", "browser", "pages", file), "utf8");
}

/** `path` is below /assets/. Its pattern admits no dot segment, so it cannot leave the folder. */
export async function sendAsset(response: ServerResponse, path: string): Promise<void> {
  const type = /^([\w-]+\/)*[\w-]+\.\w+$/.test(path) ? MEDIA_TYPES.get(extname(path)) : undefined;
  const body = type && (await readFile(packagePath("dist", "browser", path)).catch(() => undefined));
  if (!type || !body) throw new HttpError(404, "There is no such asset.");
  if (type === "font/woff2") response.setHeader("Cache-Control", "max-age=86400");
  send(response, 200, type, body);
}
