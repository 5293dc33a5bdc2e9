import { readFileSync } from "node:fs";
import { createSecureContext, type ConnectionOptions } from "node:tls";
import { Kafka, logLevel } from "kafkajs";
import { InputError, messageOf } from "../errors";
import { retry } from "../net/back-off";
import type { Logger } from "../process/log";
import { withDeadline } from "../process/waiting";
import type { ClusterSettings } from "../settings/cluster";
import { CLIENT_ID, socketFactoryFor } from "./internals";
import { Limits } from "./limits";
import { isPassingRefusal, Outage, rootCause, within } from "./outage";
import { credentialSettings, saslOptions } from "./sasl";
import { TokenError } from "./tokens";
import { INCIDENTS, type ClientHealth } from "./types";

const CONNECTION_TIMEOUT_MS = 5000;
/** Above the longest request that can succeed: a produce, which waits for replicas. */
const REQUEST_TIMEOUT_MS = 20_000;
const FIRST_CONTACT_MS = 8000;

/** A configured kafkajs client, and what every part of the Kafka transport needs beside it. */
export interface Client {
  kafka: Kafka;
  settings: ClusterSettings;
  log: Logger;
  health: ClientHealth;
  limits: Limits;
  /** `what` completes "cannot …". */
  outage(what: string): Outage;
}

/** Proves that the brokers answer and accept our credentials, or says within seconds what is wrong. */
export async function connectClient(settings: ClusterSettings, log: Logger): Promise<Client> {
  const incidents = Object.fromEntries(INCIDENTS.map((kind) => [kind, 0])) as ClientHealth["incidents"];
  const health = { incidents, throttledSeconds: 0 };
  const limits = new Limits(log, health);
  const kafka = new Kafka({
    clientId: CLIENT_ID,
    brokers: settings.brokers,
    ssl: tlsOptions(settings),
    sasl: saslOptions(settings),
    socketFactory: socketFactoryFor(limits),
    connectionTimeout: CONNECTION_TIMEOUT_MS,
    requestTimeout: REQUEST_TIMEOUT_MS,
    // Just enough to try each broker of the list. Outages are waited out a level above, on fresh connections.
    retry: { retries: settings.brokers.length + 1, initialRetryTime: 50, maxRetryTime: 300 },
    logLevel: logLevel.ERROR,
    logCreator: () => (entry) => log.debug({ cause: entry.log.error }, `kafkajs: ${entry.log.message}`),
  });
  const outage = (what: string): Outage => new Outage(what, settings.outageTimeout, log);
  const client = { kafka, settings, log, health, limits, outage };
  await signedIn(client, () => {
    const admin = kafka.admin();
    const contact = admin.connect().then(() => admin.describeCluster());
    return withDeadline(contact, FIRST_CONTACT_MS, "no answer").finally(() => void admin.disconnect());
  }).catch((error: unknown) => {
    throw new Error(explainRefusal(error, settings));
  });
  return client;
}

/** Repeats `action`, which must open new connections, while brokers refuse a sign-in only for now. */
export function signedIn<T>({ settings, limits }: Client, action: () => Promise<T>, isWanted = () => true): Promise<T> {
  function mayPass(error: unknown): boolean {
    if (!isPassingRefusal(error) || !isWanted()) return false;
    limits.noteRefusedSignIn(rootCause(error).message);
    return true;
  }
  return retry(action, within(settings.outageTimeout, mayPass));
}

function explainRefusal(error: unknown, settings: ClusterSettings): string {
  const { name, message } = rootCause(error);
  if (isTokenError(error)) return message;
  const where = `Kafka at ${settings.brokers.join(",")}`;
  if (/SASL/.test(name + message)) {
    return `${where} refused the credentials (${message}). Check KAFKA_SASL_MECHANISM, ${credentialSettings(settings)}.`;
  }
  if (/certificate|SSL|TLS/i.test(message)) {
    return `the TLS handshake with ${where} failed (${message.trim()}). Check KAFKA_SSL, KAFKA_SSL_CA, KAFKA_SSL_CERT and KAFKA_SSL_KEY.`;
  }
  if (/ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UNREACH|timeout/i.test(message)) {
    return `cannot reach ${where} (${message}). Check KAFKA_BROKERS, or unset it and run \`undertone local up\`.`;
  }
  return `${where} did not accept the connection (${message}). Check KAFKA_BROKERS, and whether it needs TLS (KAFKA_SSL) or SASL (KAFKA_SASL_USERNAME).`;
}

function isTokenError(error: unknown): boolean {
  return error instanceof TokenError || (error instanceof Error && isTokenError(error.cause));
}

function tlsOptions({
  saslMechanism,
  tls,
  tlsAuthority,
  tlsCertificate,
  tlsKey,
  tlsKeyPassword,
}: ClusterSettings): ConnectionOptions | undefined {
  if ((tlsCertificate === undefined) !== (tlsKey === undefined)) {
    throw new InputError("mutual TLS needs both KAFKA_SSL_CERT and KAFKA_SSL_KEY");
  }
  const isImplied = tlsAuthority !== undefined || tlsCertificate !== undefined || saslMechanism === "aws-iam";
  if (!tls && !isImplied) return undefined;
  const options = {
    ca: readPem("KAFKA_SSL_CA", tlsAuthority),
    cert: readPem("KAFKA_SSL_CERT", tlsCertificate),
    key: readPem("KAFKA_SSL_KEY", tlsKey),
    passphrase: tlsKeyPassword,
  };
  try {
    return { secureContext: createSecureContext(options) };
  } catch (error) {
    throw new InputError(`KAFKA_SSL_CERT, KAFKA_SSL_KEY and KAFKA_SSL_KEY_PASSWORD do not fit: ${messageOf(error)}`);
  }
}

/** A setting may hold the PEM text itself, which must then stay out of any message. */
export function readPem(setting: string, pathOrText: string | undefined): string | undefined {
  if (pathOrText === undefined || pathOrText.includes("-----BEGIN")) return pathOrText;
  try {
    return readFileSync(pathOrText, "utf8");
  } catch (error) {
    throw new InputError(`${setting} names a file that cannot be read: ${messageOf(error)}`);
  }
}
