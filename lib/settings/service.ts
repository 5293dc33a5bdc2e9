import { duration } from "./cluster";
import { fraction, list, oneOf, onOff, text, wholeNumber } from "./parsers";
import type { Resolved, SettingGroup } from "./setting";

const MAX_KEYWORDS = 50;

function keywordList(value: string): string[] {
  const keywords = [...new Set(list(value.toLowerCase()))];
  if (keywords.length > MAX_KEYWORDS) throw new Error(`may name at most ${MAX_KEYWORDS} keywords`);
  return keywords;
}

function instanceId(value: string): string {
  if (/^[\w.-]{1,200}$/.test(value)) return value;
  throw new Error("may hold only letters, digits, dots, dashes and underscores");
}

export const LOG_SETTINGS = {
  logLevel: {
    env: "UNDERTONE_LOG_LEVEL",
    description: "debug, info, warn, error or silent",
    fallback: "info",
    parse: oneOf(["debug", "info", "warn", "error", "silent"]),
  },
} satisfies SettingGroup;

export const METRICS_SETTINGS = {
  metricsPort: {
    env: "UNDERTONE_METRICS_PORT",
    argument: "port",
    description: "Serves /metrics, /healthz and /readyz; by default the first free port from 9464",
    parse: wholeNumber(0, 65_535),
  },
  metricsHost: {
    env: "UNDERTONE_METRICS_HOST",
    description: "The address that port is bound to",
    fallback: "127.0.0.1",
    parse: text,
  },
} satisfies SettingGroup;

export const DELIVERY_SETTINGS = {
  exactlyOnce: {
    env: "UNDERTONE_EXACTLY_ONCE",
    argument: "",
    description: "Write in Kafka transactions, so that a crash repeats nothing for read_committed readers",
    parse: onOff,
  },
  transactionTimeout: {
    env: "UNDERTONE_TRANSACTION_TIMEOUT",
    description: "How long a transaction may stay open before the broker aborts it",
    fallback: "8s",
    parse: duration,
  },
  instanceId: {
    env: "UNDERTONE_INSTANCE_ID",
    description: "Names one process across restarts and hosts, so that its replacement takes over at once",
    parse: instanceId,
  },
} satisfies SettingGroup;

export type DeliverySettings = Resolved<typeof DELIVERY_SETTINGS>;

export const CLASSIFY_SETTINGS = {
  neutralBelow: {
    env: "UNDERTONE_NEUTRAL_BELOW",
    argument: "confidence",
    description: "Answer neutral when the confidence is below this",
    parse: fraction,
  },
  keywords: {
    env: "UNDERTONE_KEYWORDS",
    argument: "list",
    description: `Up to ${MAX_KEYWORDS} words, phrases or hashtags whose sentiment the metrics track`,
    parse: keywordList,
  },
} satisfies SettingGroup;

export const BUILDER_SETTINGS = {
  corpusTimeout: {
    env: "UNDERTONE_CORPUS_TIMEOUT",
    description: "How long the builder keeps an unsealed corpus that gets no more rows",
    fallback: "15m",
    parse: duration,
  },
} satisfies SettingGroup;

export const BROADCAST_SETTINGS = {
  keepModels: {
    env: "UNDERTONE_KEEP_MODELS",
    description: "How many models the topic keeps to roll back to, the active one included",
    fallback: "4",
    parse: wholeNumber(2, 100),
  },
} satisfies SettingGroup;
