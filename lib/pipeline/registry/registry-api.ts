import { once } from "node:events";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { text } from "node:stream/consumers";
import { explained, proxyAgentFor } from "../../net/http";
import type { ClusterSettings } from "../../settings/cluster";
import { readPem } from "../../kafka/client";

const ANSWER_TIMEOUT_MS = 8000;
const CONTENT_TYPE = "application/vnd.schemaregistry.v1+json";
const MAX_REASON_CHARACTERS = 300;

/** An answer other than success. The message has the registry's own reason. */
export class RegistryError extends Error {
  constructor(
    readonly status: number,
    reason: string,
  ) {
    super(`HTTP ${status}${reason === "" ? "" : `: ${reason}`}`);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is RegistryError {
  return error instanceof RegistryError && statuses.includes(error.status);
}

/**
 * Calls to Confluent's REST API. The usual client library sets a compatibility level whenever it registers a schema,
 * refuses subjects that have another, and knows no GUIDs.
 */
export class RegistryApi {
  /** Without any credentials, so fit for messages. */
  readonly address: string;
  private readonly auth: string | undefined;
  private readonly ca: string | undefined;

  constructor(settings: ClusterSettings) {
    const url = new URL(settings.registry);
    const username = settings.registryUsername ?? decodeURIComponent(url.username);
    const password = settings.registryPassword ?? decodeURIComponent(url.password);
    this.address = `${url.origin}${url.pathname.replace(/\/+$/, "")}`;
    this.auth = username === "" ? undefined : `${username}:${password}`;
    this.ca = readPem("SCHEMA_REGISTRY_CA", settings.registryAuthority);
  }

  async call<Answer>(
    method: "GET" | "POST" | "PUT" | "DELETE",
    path: (string | number)[],
    body?: object,
  ): Promise<Answer> {
    const url = new URL([this.address, ...path.map(encodeURIComponent)].join("/"));
    const { status, content } = await this.exchange(method, url, body && JSON.stringify(body));
    const answer = parsed(content);
    if (status >= 300) throw new RegistryError(status, reasonIn(answer));
    if (answer === undefined) throw new Error("what answers there is not a schema registry");
    return answer as Answer;
  }

  private async exchange(method: string, url: URL, body?: string): Promise<{ status: number; content: string }> {
    const headers = { accept: `${CONTENT_TYPE}, application/json`, ...(body && { "content-type": CONTENT_TYPE }) };
    const agent = await proxyAgentFor(url);
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
    const send = url.protocol === "https:" ? httpsRequest : httpRequest;
    try {
      const request = send(url, { method, headers, agent, signal, auth: this.auth, ca: this.ca });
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
  return typeof reason === "string" ? reason.replace(/[\s\p{Cc}]+/gu, " ").slice(0, MAX_REASON_CHARACTERS) : "";
}
