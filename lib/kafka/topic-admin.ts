import { ConfigResourceTypes, type Admin, type Cluster } from "kafkajs";
import { signedIn, type Client } from "./client";
import { createErrorFromCode, type Broker } from "./internals";

const ADMIN_TIMEOUT_MS = 15_000;
const TOPIC_CONFIG_SOURCE = 1;

export interface TopicLayout {
  partitions: number;
  replication: number;
  config: Record<string, string>;
}

export function withAdmin<T>(client: Client, action: (admin: Admin) => Promise<T>): Promise<T> {
  return signedIn(client, async () => {
    const admin = client.kafka.admin();
    try {
      await admin.connect();
      return await action(admin);
    } finally {
      await admin.disconnect();
    }
  });
}

/** Why a broker refused a request about a topic, in its own words. `type` is the protocol's name for the error. */
export class TopicRefusal extends Error {
  constructor(
    readonly type: string,
    reason: string,
  ) {
    super(reason);
  }
}

export function isRefusal(error: unknown, ...types: string[]): error is TopicRefusal {
  return error instanceof TopicRefusal && types.includes(error.type);
}

interface Result {
  errorCode: number;
  errorMessage: string | null;
}

interface ConfigEntry {
  configName: string;
  configValue: string;
  configSource: number;
}

interface AdminCalls {
  connectionPool: { send(call: { response: object }): Promise<unknown> };
  createTopics(request: object): Promise<{ topicErrors: Result[] }>;
  createPartitions(request: object): Promise<{ topicErrors: Result[] }>;
  alterConfigs(request: object): Promise<{ resources: Result[] }>;
  describeConfigs(request: object): Promise<{ resources: (Result & { configEntries: ConfigEntry[] })[] }>;
}

/** Creates, describes and changes topics. kafkajs's own admin client drops the reason that a broker gives for a refusal. */
export class TopicAdmin {
  private constructor(private readonly controller: AdminCalls) {}

  static async open(cluster: Cluster): Promise<TopicAdmin> {
    return new TopicAdmin(withoutErrorChecks(await cluster.findControllerBroker()));
  }

  async create(topic: string, { partitions, replication, config }: TopicLayout): Promise<void> {
    const topics = [
      { topic, numPartitions: partitions, replicationFactor: replication, configEntries: entries(config) },
    ];
    accepted((await this.controller.createTopics({ topics, timeout: ADMIN_TIMEOUT_MS })).topicErrors);
  }

  async addPartitions(topic: string, count: number): Promise<void> {
    const request = { topicPartitions: [{ topic, count }], timeout: ADMIN_TIMEOUT_MS };
    accepted((await this.controller.createPartitions(request)).topicErrors);
  }

  /** `overrides` are the settings made on the topic itself, as against the broker's defaults. */
  async describeConfig(name: string): Promise<Record<"config" | "overrides", Record<string, string>>> {
    const request = { resources: [{ type: ConfigResourceTypes.TOPIC, name }], includeSynonyms: false };
    const { configEntries } = accepted((await this.controller.describeConfigs(request)).resources);
    const valuesOf = (chosen: ConfigEntry[]): Record<string, string> =>
      Object.fromEntries(chosen.map((entry) => [entry.configName, entry.configValue]));
    return {
      config: valuesOf(configEntries),
      overrides: valuesOf(configEntries.filter((entry) => entry.configSource === TOPIC_CONFIG_SOURCE)),
    };
  }

  async replaceOverrides(name: string, overrides: Record<string, string>): Promise<void> {
    const resources = [{ type: ConfigResourceTypes.TOPIC, name, configEntries: entries(overrides) }];
    accepted((await this.controller.alterConfigs({ resources })).resources);
  }
}

/** The same broker, whose calls give each answer as it was decoded, where kafkajs would throw on an error code. */
function withoutErrorChecks(broker: Broker): AdminCalls {
  const { connectionPool } = broker as unknown as AdminCalls;
  const parse = async (decoded: unknown): Promise<unknown> => decoded;
  const send: typeof connectionPool.send = (call) =>
    connectionPool.send({ ...call, response: { ...call.response, parse } });
  const pool: unknown = Object.create(connectionPool, { send: { value: send } });
  return Object.create(broker, { connectionPool: { value: pool } }) as AdminCalls;
}

function accepted<Answer extends Result>([answer]: Answer[]): Answer {
  if (answer.errorCode === 0) return answer;
  const { type, message } = createErrorFromCode(answer.errorCode);
  throw new TopicRefusal(type, answer.errorMessage || message);
}

function entries(config: Record<string, string>): { name: string; value: string }[] {
  return Object.entries(config).map(([name, value]) => ({ name, value }));
}
