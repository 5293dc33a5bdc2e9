import { parse } from "node:path";
import { Type } from "@sinclair/typebox";
import type { App, Site } from "../web/server/site";
import { exportRows } from "./export";
import type { LabellingSession } from "./session";

/** The session checks these fields, because what is valid depends on its state. */
const Change = Type.Object({ key: Type.Optional(Type.Unknown()), label: Type.Optional(Type.Unknown()) });
const ExportQuery = Type.Object({ balanced: Type.Optional(Type.String()), raw: Type.Optional(Type.String()) });

/** The Label page, and the calls that it makes. */
export function createLabellingSite(session: LabellingSession): Site {
  return {
    pages: [{ path: "/", title: "Label", file: "label.html" }],
    addRoutes(app) {
      function addChange(path: string, apply: (body: { key?: unknown; label?: unknown }) => void): void {
        app.post(path, { schema: { body: Change } }, ({ body }) => {
          apply(body);
          return session.state();
        });
      }
      app.get("/api/state", () => session.state());
      addChange("/api/decide", ({ key, label }) => session.decide(key, label));
      addChange("/api/undo", ({ key }) => session.undo(key));
      addChange("/api/revisit", () => session.revisit());
      addExport(app, session);
    },
  };
}

function addExport(app: App, session: LabellingSession): void {
  app.get("/api/export", { schema: { querystring: ExportQuery } }, ({ query }, reply) => {
    const { file, decisions } = session.parts;
    reply.header("Content-Disposition", attachment(`${parse(file).name}-labelled.csv`)).type("text/csv; charset=utf-8");
    return exportRows(decisions, { balanced: isOn(query.balanced), raw: isOn(query.raw) }).join("");
  });
}

/** RFC 6266: the name in UTF-8, and in plain letters for a client that cannot read that. */
function attachment(name: string): string {
  const encoded = Array.from(Buffer.from(name), (byte) => `%${byte.toString(16).padStart(2, "0")}`).join("");
  return `attachment; filename="${name.replace(/[^\w.-]/g, "_")}"; filename*=UTF-8''${encoded}`;
}

function isOn(parameter: string | undefined): boolean {
  return parameter === "1" || parameter === "true";
}
