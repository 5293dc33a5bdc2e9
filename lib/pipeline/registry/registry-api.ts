import { once } from "node:events";
import http, { type Agent, type IncomingMessage } from "node:http";
import https from "node:https";
import { createRequire } from "node:module";
import { text } from "node:stream/consumers";
import type * as apiModule from "@kafkajs/confluent-schema-registry/dist/api";
import { withDeadline } from "../../process/waiting";
import { explained, proxyAgentFor } from "../../net/http";
import type { ClusterSettings } from "../../settings/cluster";
import { readPem } from "../../kafka/client";

type ApiModule = typeof apiModule;
type SchemaRegistryAPIClient = apiModule.SchemaRegistryAPIClient;

const API_CLIENT = "@kafkajs/confluent-schema-registry/dist/api";
const load = createRequire(__filename);
const ANSWER_TIMEOUT_MS = 8000;
const IDLE_MS = 5000;
const CONTENT_TYPE = "application/vnd.schemaregistry.v1+json";
const MAX_REASON_CHARACTERS = 300;

/** An answer other than success. The message has the registry's own reason. */
export class RegistryError extends Error {
  constructor(
    readonly status: number,
    reason: string,
  ) {
    super(`HTTP ${status}${reason === "" ? "" : `: ${oneLine(reason)}`}`);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is RegistryError {
  return error instanceof RegistryError && statuses.includes(error.status);
}

export interface StoredSchema {
  id: number;
  schema: string;
  /** Absent for Avro. */
  schemaType?: string;
  references?: { subject: string; version: number }[];
}

/**
 * Confluent's REST API. Schemas are registered and fetched with the API client of @kafkajs/confluent-schema-registry.
 * The `SchemaRegistry` class on top of that is left out, because it refuses a subject of another compatibility level.
 */
export class RegistryApi {
  /** Without any credentials, so fit for messages. */
  readonly address: string;
  private readonly auth: { username: string; password: string } | undefined;
  private readonly agent: Agent;
  private client: SchemaRegistryAPIClient | undefined;

  constructor(settings: ClusterSettings) {
    const url = new URL(settings.registry);
    const username = settings.registryUsername ?? decodeURIComponent(url.username);
    const password = settings.registryPassword ?? decodeURIComponent(url.password);
    this.address = `${url.origin}${url.pathname.replace(/\/+$/, "")}`;
    this.auth = username === "" ? undefined : { username, password };
    this.agent =
      proxyAgentFor(url) ?? new (url.protocol === "https:" ? https : http).Agent({ keepAlive: true, timeout: IDLE_MS });
    Object.assign((this.agent as https.Agent).options, {
      ca: readPem("SCHEMA_REGISTRY_CA", settings.registryAuthority),
    });
  }

  register(subject: string, body: { schema: string }): Promise<unknown> {
    return this.ask(({ Subject }) => Subject.register({ subject, body, timeout: ANSWER_TIMEOUT_MS }));
  }

  setLevel(subject: string, compatibility: string): Promise<unknown> {
    return this.ask(({ Subject }) =>
      Subject.updateConfig({ subject, body: { compatibility }, timeout: ANSWER_TIMEOUT_MS }),
    );
  }

  byVersion(subject: string, version: number): Promise<StoredSchema> {
    return this.ask(({ Subject }) => Subject.version({ subject, version, timeout: ANSWER_TIMEOUT_MS }));
  }

  byId(id: number): Promise<Omit<StoredSchema, "id">> {
    return this.ask(({ Schema }) => Schema.find({ id, timeout: ANSWER_TIMEOUT_MS }));
  }

  /**
   * For what that client cannot do: fetch by GUID, list a subject's versions and delete one. The look-ups that every
   * command makes at its start also come here, because loading the client would add a tenth to that start.
   */
  async call<Answer>(method: "GET" | "POST" | "DELETE", path: (string | number)[], body?: object): Promise<Answer> {
    const url = new URL([this.address, ...path.map(encodeURIComponent)].join("/"));
    const { status, content } = await this.exchange(method, url, body && JSON.stringify(body));
    const answer = parsed(content);
    if (status >= 300) throw new RegistryError(status, reasonIn(answer));
    return checked(answer);
  }

  private async ask<Answer>(question: (client: SchemaRegistryAPIClient) => unknown): Promise<Answer> {
    const { address: host, auth, agent } = this;
    // Outages are waited out a level above.
    this.client ??= (load(API_CLIENT) as ApiModule).default({
      host,
      auth,
      agent,
      clientId: "undertone",
      retry: { retries: 0 },
    });
    const asking = question(this.client) as Promise<{ data(): unknown }>;
    const response = await withDeadline(asking, ANSWER_TIMEOUT_MS, "no answer").catch(
      (error: Error & { status?: number }) => {
        const [, bare, reason] = /^(?:undertone - )?(Error, status \d+(?:: )?)?(.*)$/s.exec(error.message) as string[];
        // The client reports a failure of the network as a status 400, with its cause in place of the registry's JSON.
        const isAnswer = error.status !== undefined && !(error.status === 400 && bare && reason);
        throw isAnswer ? new RegistryError(error.status as number, bare ? "" : reason) : new Error(oneLine(reason));
      },
    );
    return checked(response.data());
  }

  private async exchange(method: string, url: URL, body?: string): Promise<{ status: number; content: string }> {
    const headers = { accept: `${CONTENT_TYPE}, application/json`, ...(body && { "content-type": CONTENT_TYPE }) };
    const auth = this.auth && `${this.auth.username}:${this.auth.password}`;
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
    const { request: send } = url.protocol === "https:" ? https : http;
    try {
      const request = send(url, { method, headers, agent: this.agent, signal, auth });
      // An error after the answer has begun also ends its body, and is thrown from there.
      request.on("error", () => undefined).end(body);
      const [response] = (await once(request, "response", { signal })) as [IncomingMessage];
      return { status: response.statusCode ?? 0, content: await text(response) };
    } catch (error) {
      throw signal.aborted ? new Error("no answer") : explained(error);
    }
  }
}

function parsed(content: string): unknown {
  try {
    return JSON.parse(content);
  } catch {
    return undefined;
  }
}

function reasonIn(answer: unknown): string {
  const reason = (answer as { message?: unknown } | null | undefined)?.message;
  return typeof reason === "string" ? reason : "";
}

function oneLine(reason: string): string {
  return reason.replace(/[\s\p{Cc}]+/gu, " ").slice(0, MAX_REASON_CHARACTERS);
}

function checked<Answer>(answer: unknown): Answer {
  if (typeof answer !== "object") throw new Error("what answers there is not a schema registry");
  return answer as Answer;
}
