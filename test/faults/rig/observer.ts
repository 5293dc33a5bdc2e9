import { SchemaRegistry } from "@kafkajs/confluent-schema-registry";
import { ConfigResourceTypes, Kafka, logLevel, Partitioners, type Admin, type Message } from "kafkajs";
import type { StackAddress } from "../../../lib/local/stack-folder";
import { sleep, withDeadline } from "../../../lib/runtime/waiting";
import { until } from "./until";

const ANSWER_MS = 10_000;
const TRIES = 200;

/** Each group's topic, written out again here so that the suite shares no mistake with the pipeline. */
const INPUTS = {
  clean: "posts",
  featurize: "posts.clean",
  classify: "posts.features",
  "clean.training": "training",
  "featurize.training": "training.clean",
  "lsh-index": "training.features",
};
export type Group = keyof typeof INPUTS;

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** Looks at one prefix of a cluster from outside, through kafkajs as published. Names are without the prefix. */
export class Observer {
  readonly kafka: Kafka;
  readonly registry: SchemaRegistry;
  private admin: Admin;

  constructor(
    { brokers, registry }: StackAddress,
    readonly prefix: string,
  ) {
    this.kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING, connectionTimeout: ANSWER_MS });
    this.registry = new SchemaRegistry({ host: registry });
    this.admin = this.newAdmin();
  }

  /** By partition. */
  async offsets(topic: string, edge: "low" | "high" = "high"): Promise<number[]> {
    const partitions = await this.ask((admin) => admin.fetchTopicOffsets(this.prefix + topic));
    return partitions.toSorted((a, b) => a.partition - b.partition).map((partition) => Number(partition[edge]));
  }

  async written(topic: string): Promise<number> {
    return sum(await this.offsets(topic));
  }

  /** By partition. */
  async committed(group: Group): Promise<number[]> {
    const query = { groupId: this.prefix + group, topics: [this.prefix + INPUTS[group]] };
    const [{ partitions }] = await this.ask((admin) => admin.fetchOffsets(query));
    return partitions.toSorted((a, b) => a.partition - b.partition).map(({ offset }) => Math.max(Number(offset), 0));
  }

  async lag(group: Group): Promise<number> {
    const committed = sum(await this.committed(group));
    return (await this.written(INPUTS[group])) - committed;
  }

  async untilDrained(...groups: Group[]): Promise<void> {
    for (const group of groups) await until(`${group} has no lag`, async () => (await this.lag(group)) === 0);
  }

  async untilCommit(group: Group): Promise<void> {
    const before = sum(await this.committed(group));
    await until(`${group} commits`, async () => sum(await this.committed(group)) > before);
  }

  /** Waits until every partition on which the group is behind now has been committed further. */
  async untilAdvanced(group: Group): Promise<void> {
    const [before, ends] = [await this.committed(group), await this.offsets(INPUTS[group])];
    const hasAdvanced = (offset: number, at: number): boolean => offset > before[at] || offset >= ends[at];
    await until(`${group} advances on every partition`, async () => (await this.committed(group)).every(hasAdvanced));
  }

  async untilMembers(group: Group, count: number): Promise<void> {
    await until(`${group} has ${count} member(s)`, async () => {
      const [{ state, members }] = (await this.ask((admin) => admin.describeGroups([this.prefix + group]))).groups;
      return state === "Stable" && members.length === count;
    });
  }

  async firstPartition(topic: string): Promise<{ leader: number; isr: number[] }> {
    const { topics } = await this.ask((admin) => admin.fetchTopicMetadata({ topics: [this.prefix + topic] }));
    return topics[0].partitions.find(({ partitionId }) => partitionId === 0)!;
  }

  /** Changes some of a topic's settings, and waits until the broker reports them. */
  async configure(topic: string, changes: Record<string, number>): Promise<void> {
    const resource = { type: ConfigResourceTypes.TOPIC, name: this.prefix + topic };
    const read = async (): Promise<Record<string, string>> => {
      const query = { resources: [resource], includeSynonyms: false };
      const [{ configEntries }] = (await this.ask((admin) => admin.describeConfigs(query))).resources;
      const own = configEntries.filter(({ isDefault }) => !isDefault);
      return Object.fromEntries(own.map(({ configName, configValue }) => [configName, configValue]));
    };
    const wanted = Object.entries({ ...(await read()), ...changes });
    const configEntries = wanted.map(([name, value]) => ({ name, value: String(value) }));
    await this.ask((admin) => admin.alterConfigs({ validateOnly: false, resources: [{ ...resource, configEntries }] }));
    await until(`${topic} has its new settings`, async () => {
      const actual = await read();
      return configEntries.every(({ name, value }) => actual[name] === value);
    });
  }

  /** With `singly` each message is a batch, so that only its own size counts against the topic's limit. */
  async produce(topic: string, messages: Message[], { singly = false } = {}): Promise<void> {
    const producer = this.kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
    await producer.connect();
    for (const batch of singly ? messages.map((message) => [message]) : [messages]) {
      await producer.send({ topic: this.prefix + topic, messages: batch });
    }
    await producer.disconnect();
  }

  async encoderFor(topic: string): Promise<(value: object) => Promise<Buffer>> {
    const id = await this.registry.getLatestSchemaId(`${this.prefix}${topic}-value`);
    return (value) => this.registry.encode(id, value);
  }

  async deleteTopics(): Promise<void> {
    const topics = (await this.ask((admin) => admin.listTopics())).filter((name) => name.startsWith(this.prefix));
    await this.ask((admin) => admin.deleteTopics({ topics }));
    await this.admin.disconnect();
  }

  private newAdmin(): Admin {
    return this.kafka.admin({ retry: { retries: 3, initialRetryTime: 50, maxRetryTime: 200 } });
  }

  /** Outlasts the faults, on fresh connections. */
  private async ask<T>(question: (admin: Admin) => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      const { admin } = this;
      try {
        const answer = admin.connect().then(() => question(admin));
        return await withDeadline(answer, ANSWER_MS, "Kafka did not answer");
      } catch (error) {
        if (tries === TRIES) throw error;
        admin.disconnect().catch(() => undefined);
        this.admin = this.newAdmin();
        await sleep(200);
      }
    }
  }
}
