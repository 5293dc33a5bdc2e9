import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type { FastifyBaseLogger, FastifyInstance } from "fastify";

declare module "fastify" {
  interface FastifyContextConfig {
    /** The route answers callers who have no token. */
    isPublic?: boolean;
  }
}

/** Fastify, with each handler's types taken from its route's schema. */
export type App = FastifyInstance<Server, IncomingMessage, ServerResponse, FastifyBaseLogger, TypeBoxTypeProvider>;

export interface Page {
  path: string;
  title: string;
  /** Its fragment in web/browser/pages/. */
  file: string;
}

/** What a server offers beside the guards, the assets and `/healthz`, which every server has. */
export interface Site {
  pages: Page[];
  /** With this, `/openapi.json` describes every route that has an `operationId`. */
  api?: { title: string; version: string; description: string };
  addRoutes(app: App): void;
}
