import { SchemaRegistry } from "@kafkajs/confluent-schema-registry";
import { ConfigResourceTypes, Kafka, logLevel, Partitioners, type Admin, type Cluster, type Message } from "kafkajs";
import type { StackAddress } from "../../../lib/local/stack-folder";
import { sleep, withDeadline } from "../../../lib/process/waiting";
import { anyBroker, call, createCluster, Encoder } from "../../../lib/kafka/internals";
import { until } from "./until";

const ANSWER_MS = 10_000;
const TRIES = 200;
const READ_UNCOMMITTED = 0;
const COORDINATOR_TYPES = { group: 0, transaction: 1 };

/** Each group's topic, written out again here so that the suite shares no mistake with the pipeline. */
const INPUTS = {
  clean: "posts",
  featurize: "posts.clean",
  classify: "posts.features",
  trends: "predictions",
  "clean.training": "training",
  "featurize.training": "training.clean",
  "lsh-index": "training.features",
};
export type Group = keyof typeof INPUTS;

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** Looks at one prefix of a cluster from outside, through kafkajs. Names are without the prefix. */
export class Observer {
  readonly kafka: Kafka;
  readonly registry: SchemaRegistry;
  readonly brokers: string[];
  private admin: Admin;
  /** For what the admin client cannot ask. */
  private cluster: Cluster;

  constructor(
    { brokers, registry }: StackAddress,
    readonly prefix: string,
  ) {
    const retry = { retries: 3, initialRetryTime: 50, maxRetryTime: 200 };
    this.kafka = new Kafka({ brokers, logLevel: logLevel.NOTHING, connectionTimeout: ANSWER_MS, retry });
    this.registry = new SchemaRegistry({ host: registry });
    this.brokers = brokers;
    [this.admin, this.cluster] = this.newClients();
  }

  /** By partition. `high` counts transactions' markers, and what is aborted or not yet committed. */
  async offsets(topic: string, edge: "low" | "high" = "high"): Promise<number[]> {
    const name = this.prefix + topic;
    const [{ partitions }] = await this.ask(async (_admin, cluster) => {
      await cluster.addTargetTopic(name);
      const all = cluster.findTopicPartitionMetadata(name).map(({ partitionId }) => ({ partition: partitionId }));
      return cluster.fetchTopicsOffset([{ topic: name, partitions: all, fromBeginning: edge === "low" }]);
    });
    return partitions.toSorted((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
  }

  async hasOpenTransaction(topic: string): Promise<boolean> {
    const stable = await this.ask((admin) => admin.fetchTopicOffsets(this.prefix + topic));
    return sum(stable.map(({ high }) => Number(high))) < (await this.written(topic));
  }

  /** The id of the broker that coordinates a group, or a transactional id. */
  async coordinator(type: keyof typeof COORDINATOR_TYPES, name: string): Promise<number> {
    const query = { groupId: this.prefix + name, coordinatorType: COORDINATOR_TYPES[type] };
    const { coordinator } = await this.ask(async (_admin, cluster) => {
      await cluster.refreshMetadata();
      return cluster.findGroupCoordinatorMetadata(query);
    });
    return coordinator.nodeId;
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
    const producer = this.kafka.producer({
      createPartitioner: Partitioners.DefaultPartitioner,
      retry: { retries: 20, maxRetryTime: 1000 },
    });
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

  /** Limits what the pipeline's client id may write to each broker, under any prefix. Undefined lifts the limit. */
  async setProducerQuota(bytesPerSecond: number | undefined): Promise<void> {
    // AlterClientQuotas v0: [[entity_type, entity_name], [key, value:float64, remove:8]], validate_only:8
    const value = Buffer.alloc(8);
    value.writeDoubleBE(bytesPerSecond ?? 0);
    const body = new Encoder().writeInt32(1).writeInt32(1).writeString("client-id").writeString("undertone");
    body.writeInt32(1).writeString("producer_byte_rate").writeInt32(value.readInt32BE(0));
    body.writeInt32(value.readInt32BE(4)).writeInt8(Number(bytesPerSecond === undefined));
    body.writeInt8(0);
    const api = { apiName: "AlterClientQuotas", apiKey: 49, apiVersion: 0 };
    const { errorCode } = await this.ask(async (_admin, cluster) => {
      await cluster.refreshMetadata();
      return call(await anyBroker(cluster), api, body, (answer) => {
        answer.forward(8); // throttle_ms, and the count of entries
        return { errorCode: answer.readInt16() };
      });
    });
    if (errorCode !== 0) throw new Error(`the quota was refused with error ${errorCode}`);
  }

  async deleteTopic(topic: string): Promise<void> {
    const name = this.prefix + topic;
    await this.ask((admin) => admin.deleteTopics({ topics: [name] }));
    // kafkajs would go on asking for the topic, and fail.
    await Promise.all([this.admin.disconnect(), this.cluster.disconnect()]);
    [this.admin, this.cluster] = this.newClients();
    await until(`${topic} is gone`, async () => !(await this.ask((admin) => admin.listTopics())).includes(name));
  }

  async deleteTopics(): Promise<void> {
    const topics = (await this.ask((admin) => admin.listTopics())).filter((name) => name.startsWith(this.prefix));
    await this.ask((admin) => admin.deleteTopics({ topics }));
    await Promise.all([this.admin.disconnect(), this.cluster.disconnect()]);
  }

  private newClients(): [Admin, Cluster] {
    const cluster = Object.assign(createCluster(this.kafka, ANSWER_MS), { isolationLevel: READ_UNCOMMITTED });
    return [this.kafka.admin(), cluster];
  }

  /** Outlasts the faults, on fresh connections. */
  private async ask<T>(question: (admin: Admin, cluster: Cluster) => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      const { admin, cluster } = this;
      try {
        const answer = Promise.all([admin.connect(), cluster.connect()]).then(() => question(admin, cluster));
        return await withDeadline(answer, ANSWER_MS, "Kafka did not answer");
      } catch (error) {
        if (tries === TRIES) throw error;
        for (const client of [admin, cluster]) client.disconnect().catch(() => undefined);
        if (this.admin === admin) [this.admin, this.cluster] = this.newClients();
        await sleep(200);
      }
    }
  }
}
