import { parse } from "node:path";
import { readJsonObject } from "../http/requests";
import { send, sendJson } from "../http/responses";
import type { Exchange, Route, Site } from "../http/site";
import { exportRows } from "./export";
import type { Sitting } from "./sitting";

/** The Label page, and the calls that it makes. */
export function createLabellingSite(sitting: Sitting): Site {
  function change(path: string, make: (body: Record<string, unknown>) => void): Route {
    async function handle({ request, response }: Exchange): Promise<void> {
      make(await readJsonObject(request));
      sendJson(response, sitting.state());
    }
    return { method: "POST", path, handle };
  }

  function download({ response, url }: Exchange): void {
    const { file, decisions } = sitting.parts;
    const name = `${parse(file).name.replace(/[^\w-]/g, "_")}-labelled.csv`;
    const balanced = /^(1|true)$/.test(url.searchParams.get("balanced") ?? "");
    response.setHeader("Content-Disposition", `attachment; filename="${name}"`);
    send(response, 200, "text/csv; charset=utf-8", exportRows(decisions, balanced).join(""));
  }

  return {
    pages: [{ path: "/", title: "Label", file: "label.html" }],
    routes: [
      { method: "GET", path: "/api/state", handle: ({ response }) => sendJson(response, sitting.state()) },
      { method: "GET", path: "/api/export", handle: download },
      change("/api/decide", ({ key, label }) => sitting.decide(key, label)),
      change("/api/undo", ({ key }) => sitting.undo(key)),
      change("/api/revisit", () => sitting.revisit()),
    ],
  };
}
