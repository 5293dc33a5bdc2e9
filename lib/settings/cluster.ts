import { list, oneOf, onOff, text, url, wholeNumber } from "./parsers";
import type { Resolved, SettingGroup } from "./setting";

const DURATION_UNITS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** In milliseconds. */
export function duration(value: string): number {
  const match = /^([1-9]\d{0,5})([smhd])$/.exec(value);
  if (match === null) throw new Error("must be a duration such as 30s, 15m, 12h or 7d");
  return Number(match[1]) * DURATION_UNITS[match[2]];
}

function brokerList(value: string): string[] {
  const brokers = list(value).map((broker) => broker.replace(/^\w+:\/\//, ""));
  const isAddress = (broker: string): boolean => Number(/^[^\s:]+:(\d+)$/.exec(broker)?.[1]) < 65_536;
  if (brokers.length > 0 && brokers.every(isAddress)) return brokers;
  throw new Error("must be host:port, or several with commas between them");
}

function topicName(value: string): string {
  if (/^[\w.-]{0,200}$/.test(value)) return value;
  throw new Error("may hold only letters, digits, dots, dashes and underscores");
}

function saslExtensions(value: string): string[] {
  if (list(value).every((pair) => /^[A-Za-z]+=[ -~]+$/.test(pair))) return list(value);
  throw new Error("must be name=value, or several with commas between them");
}

export const CLUSTER_SETTINGS = {
  brokers: {
    env: "KAFKA_BROKERS",
    argument: "list",
    description: "Kafka brokers as host:port; by default those of `undertone local up`",
    parse: brokerList,
  },
  registry: {
    env: "SCHEMA_REGISTRY_URL",
    argument: "url",
    description: "The schema registry; by default that of `undertone local up`",
    secret: true,
    parse: url("http", "https"),
  },
  prefix: {
    env: "UNDERTONE_PREFIX",
    argument: "text",
    description: "Starts the name of every topic and group",
    fallback: "undertone.",
    parse: topicName,
  },
  sourceTopic: {
    env: "UNDERTONE_SOURCE_TOPIC",
    description: "A topic of your own, by its full name, that `clean` reads beside `posts`",
    parse: topicName,
  },
  outageTimeout: {
    env: "UNDERTONE_OUTAGE_TIMEOUT",
    description: "How long to wait for a lost broker or registry before exiting with a failure",
    fallback: "2m",
    parse: duration,
  },
  sessionTimeout: {
    env: "UNDERTONE_SESSION_TIMEOUT",
    description: "How long a silent member keeps its partitions",
    fallback: "8s",
    parse: duration,
  },
} satisfies SettingGroup;

export const SECURITY_SETTINGS = {
  tls: {
    env: "KAFKA_SSL",
    description: "Use TLS; implied by any certificate setting, and by aws-iam",
    fallback: "0",
    parse: onOff,
  },
  tlsAuthority: { env: "KAFKA_SSL_CA", description: "PEM file of the authority that signed the brokers", parse: text },
  tlsCertificate: { env: "KAFKA_SSL_CERT", description: "PEM file of this client, for mutual TLS", parse: text },
  tlsKey: { env: "KAFKA_SSL_KEY", description: "PEM file of this client's private key", parse: text },
  tlsKeyPassword: { env: "KAFKA_SSL_KEY_PASSWORD", description: "Unlocks that key", secret: true, parse: text },
  saslMechanism: {
    env: "KAFKA_SASL_MECHANISM",
    description: "plain, scram-sha-256, scram-sha-512, oauthbearer or aws-iam",
    fallback: "plain",
    parse: oneOf(["plain", "scram-sha-256", "scram-sha-512", "oauthbearer", "aws-iam"]),
  },
  saslUsername: { env: "KAFKA_SASL_USERNAME", description: "Turns SASL on", secret: true, parse: text },
  saslPassword: { env: "KAFKA_SASL_PASSWORD", description: "That user's password", secret: true, parse: text },
  oauthTokenUrl: {
    env: "KAFKA_OAUTH_TOKEN_URL",
    description: "Where to get tokens by OAuth's client credentials grant; turns oauthbearer on",
    secret: true,
    parse: url("http", "https"),
  },
  oauthClientId: { env: "KAFKA_OAUTH_CLIENT_ID", description: "The OAuth client", secret: true, parse: text },
  oauthClientSecret: {
    env: "KAFKA_OAUTH_CLIENT_SECRET",
    description: "That client's secret",
    secret: true,
    parse: text,
  },
  oauthScope: { env: "KAFKA_OAUTH_SCOPE", description: "The scope to ask for", parse: text },
  oauthExtensions: {
    env: "KAFKA_OAUTH_EXTENSIONS",
    description: "SASL extensions, such as logicalCluster=lkc-123,identityPoolId=pool-456",
    parse: saslExtensions,
  },
  awsRegion: { env: "AWS_REGION", description: "For aws-iam, where the brokers' names do not show it", parse: text },
  registryUsername: {
    env: "SCHEMA_REGISTRY_USERNAME",
    description: "For the registry's basic authentication",
    secret: true,
    parse: text,
  },
  registryPassword: { env: "SCHEMA_REGISTRY_PASSWORD", description: "That user's password", secret: true, parse: text },
  registryAuthority: {
    env: "SCHEMA_REGISTRY_CA",
    description: "PEM file of the authority that signed an https registry",
    parse: text,
  },
} satisfies SettingGroup;

export const SOURCE_SETTINGS = {
  textField: {
    env: "UNDERTONE_TEXT_FIELD",
    description: "The field that holds a post's text, such as body or payload.body; by default found by its name",
    parse: text,
  },
  idField: { env: "UNDERTONE_ID_FIELD", description: "Likewise for its id; none for no field", parse: text },
  dateField: { env: "UNDERTONE_DATE_FIELD", description: "Likewise for its date; none for no field", parse: text },
  idFallback: {
    env: "UNDERTONE_ID_FALLBACK",
    description: "key or place: what a post with no id takes; by default key on `posts`, and place on your own topic",
    parse: oneOf(["key", "place"]),
  },
} satisfies SettingGroup;

export type SourceSettings = Partial<Resolved<typeof SOURCE_SETTINGS>>;

export const TOPIC_SETTINGS = {
  partitions: {
    env: "UNDERTONE_PARTITIONS",
    argument: "count",
    description: "Partitions per topic: the most members that a group can use",
    fallback: "6",
    parse: wholeNumber(1, 1000),
  },
  replication: {
    env: "UNDERTONE_REPLICATION",
    argument: "count",
    description: "Copies of each partition; by default one per broker, up to 3",
    parse: wholeNumber(1, 100),
  },
  retention: {
    env: "UNDERTONE_RETENTION",
    argument: "duration",
    description: "How long topics keep their records",
    fallback: "7d",
    parse: duration,
  },
} satisfies SettingGroup;

export type TopicSettings = Resolved<typeof TOPIC_SETTINGS>;

/** All that is needed to reach a cluster. */
export type ClusterSettings = Resolved<typeof CLUSTER_SETTINGS> &
  Resolved<typeof SECURITY_SETTINGS> & { brokers: string[]; registry: string };
