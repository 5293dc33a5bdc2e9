import { Agent } from "node:https";
import { SchemaRegistry as RegistryClient, SchemaType } from "@kafkajs/confluent-schema-registry";
import { Type } from "avsc";
import { messageOf } from "../../errors";
import { withDeadline } from "../../runtime/waiting";
import type { ClusterSettings } from "../../settings/cluster";
import { readSchema } from "../codecs/schema-files";
import { TOPICS, type Topic } from "../topology";
import type { SchemaRegistry } from "../transport";
import { readPem, type Client } from "./client";
import { LastingError } from "./outage";

const ANSWER_TIMEOUT_MS = 8000;

/** The parts of the client's own HTTP API that it has no method for. */
interface RegistryApi {
  Subject: { all(): Promise<{ data(): unknown }> };
}

/** A Confluent-compatible schema registry. A topic's subject is `<topic>-value`. */
export class RemoteRegistry implements SchemaRegistry {
  private readonly registry: RegistryClient;
  private readonly ids = new Map<Topic, number>();
  /** Without any credentials, so fit for messages. */
  private readonly address: string;
  private readonly request: { agent?: Agent; auth?: { username: string; password: string } };

  constructor(
    private readonly client: Client,
    private readonly closed?: AbortSignal,
  ) {
    const url = new URL(client.settings.registry);
    const ca = readPem("SCHEMA_REGISTRY_CA", client.settings.registryAuthority);
    this.address = `${url.origin}${url.pathname.replace(/\/+$/, "")}`;
    this.request = {
      auth: credentialsOf(client.settings, url),
      agent: ca !== undefined && url.protocol === "https:" ? new Agent({ ca }) : undefined,
    };
    this.registry = new RegistryClient({ host: this.address, retry: { retries: 0 }, ...this.request });
  }

  /** Proves that the registry answers and accepts our credentials, or says within seconds what is wrong. */
  async check(): Promise<void> {
    try {
      const { api } = this.registry as unknown as { api: RegistryApi };
      const subjects = (await this.ask(api.Subject.all())).data();
      if (!Array.isArray(subjects)) throw new Error("what answers there is not a schema registry");
    } catch (error) {
      if (error instanceof LastingError) throw error;
      throw new Error(
        `cannot reach the schema registry at ${this.address} (${causeOf(error)}). Check SCHEMA_REGISTRY_URL, or unset it and run \`undertone local up\`.`,
      );
    }
  }

  /** Undefined when this release's schema is not registered for the topic. */
  async findId(topic: Topic): Promise<number | undefined> {
    const find = (): Promise<number> => this.registry.getRegistryIdBySchema(this.subjectOf(topic), schemaOf(topic));
    const id = this.ids.get(topic) ?? (await this.lookUp(find));
    if (id !== undefined) this.ids.set(topic, id);
    return id;
  }

  async idOf(topic: Topic): Promise<number> {
    const id = await this.findId(topic);
    if (id !== undefined) return id;
    throw new Error(
      `${this.address} has no schema of this release for ${this.subjectOf(topic)}: run \`undertone setup\``,
    );
  }

  async typeOf(id: number): Promise<Type | undefined> {
    const schema = await this.lookUp(async () => {
      try {
        return await this.registry.getSchema(id);
      } catch (error) {
        // The registry answered, but with a schema that the client cannot parse.
        if ((error as Error).name.startsWith("ConfluentSchemaRegistry")) return undefined;
        throw error;
      }
    });
    return Type.isType(schema) ? Type.forSchema((schema as Type).schema({ exportAttrs: true })) : undefined;
  }

  async register(topic: Topic): Promise<void> {
    const subject = this.subjectOf(topic);
    try {
      await this.ask(this.registry.register(schemaOf(topic), { subject }));
    } catch (error) {
      throw new Error(`${this.address} refused the schema for ${subject}: ${causeOf(error)}`);
    }
  }

  /** Deletes a topic's subject. The client has no call for it. */
  async unregister(topic: Topic): Promise<void> {
    const url = `${this.address}/subjects/${encodeURIComponent(this.subjectOf(topic))}`;
    const { request } = await (url.startsWith("https:") ? import("node:https") : import("node:http"));
    const { agent, auth } = this.request;
    const options = { method: "DELETE", agent, auth: auth && `${auth.username}:${auth.password}` };
    await this.ask(
      new Promise((resolve, reject) => {
        request(url, options, (response) => response.resume().on("end", resolve))
          .on("error", reject)
          .end();
      }),
    );
  }

  private subjectOf(topic: Topic): string {
    return `${this.client.settings.prefix}${topic}-value`;
  }

  /** Only "not found" is an answer. Anything else is an outage, which must never make dead letters. */
  private lookUp<T>(find: () => Promise<T>): Promise<T | undefined> {
    return this.client.outage(`ask the schema registry at ${this.address}`).outlast(async () => {
      try {
        return await this.ask(find());
      } catch (error) {
        if (!isNotFound(error)) throw error;
        // A proxy in front of a registry that is down may answer 404 to everything.
        await this.check();
        return undefined;
      }
    }, this.closed);
  }

  private async ask<T>(question: Promise<T>): Promise<T> {
    try {
      return await withDeadline(question, ANSWER_TIMEOUT_MS, "no answer");
    } catch (error) {
      if (statusOf(error) !== 401 && statusOf(error) !== 403) throw error;
      throw new LastingError(
        `the schema registry at ${this.address} refused the credentials (HTTP ${statusOf(error)}). Check SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD.`,
      );
    }
  }
}

function schemaOf(topic: Topic): { type: SchemaType.AVRO; schema: string } {
  return { type: SchemaType.AVRO, schema: JSON.stringify(JSON.parse(readSchema(TOPICS[topic].schema))) };
}

function credentialsOf(settings: ClusterSettings, url: URL): { username: string; password: string } | undefined {
  const username = settings.registryUsername ?? decodeURIComponent(url.username);
  const password = settings.registryPassword ?? decodeURIComponent(url.password);
  return username === "" ? undefined : { username, password };
}

function statusOf(error: unknown): unknown {
  return (error as { status?: unknown }).status;
}

/** The client rewraps a 404 to a search by schema, and loses its status. */
function isNotFound(error: unknown): boolean {
  return statusOf(error) === 404 || (error as Error).name === "ConfluentSchemaRegistryError";
}

function causeOf(error: unknown): string {
  return messageOf(error)
    .replace(/^Confluent_Schema_Registry - (Error, status 400: )?/, "")
    .replace(/\s+/g, " ")
    .slice(0, 300);
}
