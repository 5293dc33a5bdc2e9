import type { Type } from "avsc";
import { messageOf } from "../../errors";
import { isLocalRegistry } from "../../local/registry";
import { retry } from "../../net/back-off";
import { isTemporary, NetworkError } from "../../net/http";
import { sleep } from "../../process/waiting";
import { fieldsAddedSince } from "../codecs/added-fields";
import { typeOfSchema } from "../codecs/avro";
import { parseWriterSchema } from "../codecs/avro-plain";
import { readSchema } from "../codecs/schema-files";
import { TOPICS, type Topic } from "../topology";
import type { SchemaRegistry } from "../../stream/transport";
import type { Client } from "../../kafka/client";
import { LastingError, within } from "../../kafka/outage";
import { hasStatus, RegistryApi, RegistryError, type StoredSchema } from "./registry-api";

const FIRST_CONTACT_MS = 8000;
const MAX_JITTER_MS = 400;
const CREDENTIALS = "SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD";

/** A Confluent-compatible schema registry. A topic's subject is `<topic>-value`. */
export class RemoteRegistry implements SchemaRegistry {
  private readonly api: RegistryApi;
  private readonly ids = new Map<Topic, number>();
  /** Undefined for a schema that is not Avro. */
  private readonly types = new Map<number | string, Type | undefined>();

  constructor(
    private readonly client: Client,
    private readonly closed?: AbortSignal,
  ) {
    this.api = new RegistryApi(client.settings);
  }

  /** Proves that the registry answers and accepts our credentials, or says within seconds what is wrong. */
  async check(): Promise<void> {
    const policy = within(FIRST_CONTACT_MS, isPassing, () => Math.random() * MAX_JITTER_MS);
    await retry(() => this.listSubjects(), policy).catch((error: unknown) => {
      if (hasStatus(error, 401)) throw this.refusal(error, "list its subjects");
      throw new Error(
        `cannot reach the schema registry at ${this.api.address} (${messageOf(error)}). Check SCHEMA_REGISTRY_URL, or unset it and run \`undertone local up\`.`,
      );
    });
  }

  /** After an upgrade, and until `setup` is run again, this is the id of the earlier release's schema. */
  async idOf(topic: Topic): Promise<number> {
    const subject = this.subjectOf(topic);
    const find = async (): Promise<number | undefined> => (await this.findId(topic)) ?? this.findEarlierId(topic);
    const id = this.ids.get(topic) ?? (await this.ask(`read the subject ${subject}`, find));
    if (id === undefined) {
      throw new Error(`${this.api.address} has no schema of this release for ${subject}: run \`undertone setup\``);
    }
    this.ids.set(topic, id);
    return id;
  }

  async typeOf(id: number | string): Promise<Type | undefined> {
    if (this.types.has(id)) return this.types.get(id);
    return this.ask("read schemas by id", async () => {
      try {
        const stored = await (typeof id === "number"
          ? this.api.byId(id)
          : this.api.call<StoredSchema>("GET", ["schemas", "guids", id]));
        this.types.set(id, await this.parse(stored));
        return this.types.get(id);
      } catch (error) {
        // Some registries say "forbidden" of an id that they do not know, and some "bad request".
        if (!hasStatus(error, 400, 403, 404, 422)) throw error;
        await this.readOwnSchema();
        return undefined;
      }
    });
  }

  /** Adds this release's schema to a topic's subject, and says whether it was missing. */
  async register(topic: Topic): Promise<boolean> {
    const subject = this.subjectOf(topic);
    const right = `read and write the subject ${subject}`;
    const versions = (): Promise<unknown> => this.ifFound(this.api.call("GET", ["subjects", subject, "versions"]));
    // Levels are the registry's own business. Only the local one has no default, and shows that as NONE, which
    // producers' clients refuse.
    const needsLevel = isLocalRegistry(this.api.address) && (await this.ask(right, versions)) === undefined;
    const isAdded = await this.addSchema(topic, right);
    if (needsLevel) await this.ask(right, () => this.api.setLevel(subject, "BACKWARD"));
    return isAdded;
  }

  private addSchema(topic: Topic, right: string): Promise<boolean> {
    const subject = this.subjectOf(topic);
    return this.ask(right, async () => {
      if ((await this.findId(topic)) !== undefined) return false;
      try {
        await this.api.register(subject, schemaOf(topic));
        return true;
      } catch (error) {
        // Apicurio answers a write that collided with another as it does an incompatible schema, with a 409.
        if (hasStatus(error, 400, 405, 409, 422) && !/already exists/i.test(error.message)) {
          throw new LastingError(`it refused the schema for ${subject} (${error.message})`);
        }
        // So that writers which collided do not try again in step.
        await sleep(Math.random() * MAX_JITTER_MS);
        throw error;
      }
    });
  }

  async unregister(topic: Topic): Promise<void> {
    const subject = this.subjectOf(topic);
    await this.ask(`delete the subject ${subject}`, () => this.ifFound(this.api.call("DELETE", ["subjects", subject])));
  }

  subjectOf(topic: Topic): string {
    return `${this.client.settings.prefix}${topic}-value`;
  }

  private async findId(topic: Topic): Promise<number | undefined> {
    const search = this.api.call<{ id: number }>("POST", ["subjects", this.subjectOf(topic)], schemaOf(topic));
    const id = (await this.ifFound(search))?.id;
    if (id !== undefined) this.types.set(id, typeOfSchema(TOPICS[topic].schema));
    return id;
  }

  /** The newest version that is this release's schema but for some optional fields. */
  private async findEarlierId(topic: Topic): Promise<number | undefined> {
    const subject = this.subjectOf(topic);
    const path = ["subjects", subject, "versions"];
    const own = typeOfSchema(TOPICS[topic].schema);
    for (const version of ((await this.ifFound(this.api.call<number[]>("GET", path))) ?? []).reverse()) {
      const stored = await this.api.byVersion(subject, version);
      const earlier = await this.parse(stored);
      const leftOut = earlier && fieldsAddedSince(earlier, own);
      if (leftOut === undefined) continue;
      this.types.set(stored.id, earlier);
      this.client.log.warn(
        { subject, leftOut },
        "using an earlier release's schema: run `undertone setup` to update it",
      );
      return stored.id;
    }
    return undefined;
  }

  private async parse(stored: Omit<StoredSchema, "id">): Promise<Type | undefined> {
    if ((stored.schemaType ?? "AVRO") !== "AVRO") return undefined;
    return parseWriterSchema(stored.schema, await this.referencedBy(stored, new Set()));
  }

  /** The schemas that define the names which `stored` uses, each after those that it uses itself. */
  private async referencedBy(stored: Omit<StoredSchema, "id">, seen: Set<string>): Promise<string[]> {
    const schemas: string[] = [];
    for (const { subject, version } of stored.references ?? []) {
      if (seen.has(`${subject}/${version}`)) continue;
      seen.add(`${subject}/${version}`);
      const referenced = await this.api.byVersion(subject, version);
      schemas.push(...(await this.referencedBy(referenced, seen)), referenced.schema);
    }
    return schemas;
  }

  private async ifFound<T>(question: Promise<T>): Promise<T | undefined> {
    try {
      return await question;
    } catch (error) {
      if (!hasStatus(error, 404)) throw error;
      // A proxy in front of a registry that is down may answer 404 to everything.
      await this.listSubjects();
      return undefined;
    }
  }

  /** Tells a bad record from lost rights or an outage, which must never make dead letters. */
  private async readOwnSchema(): Promise<void> {
    const [id] = this.ids.values();
    await (id === undefined ? this.listSubjects() : this.api.byId(id));
  }

  private async listSubjects(): Promise<void> {
    try {
      const subjects = await this.api.call("GET", ["subjects"]);
      if (!Array.isArray(subjects)) throw new Error("what answers there is not a schema registry");
    } catch (error) {
      // The answer is a sign of life, and the list is a right that we can do without.
      if (!hasStatus(error, 403)) throw error;
    }
  }

  /** Waits out an outage. `right` completes "may not …". */
  private ask<T>(right: string, question: () => Promise<T>): Promise<T> {
    const attempt = (): Promise<T> =>
      question().catch((error: unknown) => {
        throw hasStatus(error, 401, 403) ? this.refusal(error, right) : error;
      });
    return this.client.outage(`ask the schema registry at ${this.api.address}`).outlast(attempt, this.closed);
  }

  private refusal({ status }: RegistryError, right: string): LastingError {
    const refused = `the schema registry at ${this.api.address} refused the credentials (HTTP ${status})`;
    return new LastingError(`${refused}. Check ${CREDENTIALS}${status === 403 ? `, and that they may ${right}` : ""}.`);
  }
}

function isPassing(error: unknown): boolean {
  if (error instanceof RegistryError) return isTemporary(error.status);
  return error instanceof NetworkError && error.code === "ECONNRESET";
}

function schemaOf(topic: Topic): { schema: string } {
  return { schema: JSON.stringify(JSON.parse(readSchema(TOPICS[topic].schema))) };
}
