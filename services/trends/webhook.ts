import querystring from "node:querystring";
import { messageOf } from "../../lib/errors";
import { httpFetch, isTemporary } from "../../lib/net/http";
import { sleep } from "../../lib/process/waiting";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import type { Service, ServiceContext } from "../../lib/pipeline/service";
import { HOP } from "../../lib/pipeline/topology";
import type { Assignment, RecordBatch } from "../../lib/stream/transport";
import type { Alert } from "../../lib/trends/alert";
import { webhookBody, type WebhookFormat } from "./webhook-body";

const REQUEST_TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 60_000;
/** An alert that is still undelivered this long after it was raised is given up, at its next failure. */
const GIVE_UP_MS = 60 * 60_000;
const OUTCOMES = ["delivered", "retried", "abandoned"] as const;

export interface WebhookSettings {
  webhookUrl?: string;
  webhookFormat?: WebhookFormat;
}

interface Failure {
  cause: string;
  isTemporary: boolean;
  retryAfterMs: number;
}

/**
 * Posts each alert to the operator's webhook, in order and at least once. It reads `alerts` in a group of its own, so a
 * dead webhook is only that group's lag. With no webhook it passes over them, so that one set later gets no old ones.
 */
export async function startWebhook(context: ServiceContext, settings: WebhookSettings): Promise<Service> {
  const { transport, metrics, log } = context;
  const { webhookUrl, webhookFormat = "json" } = settings;
  const avro = await AvroCodec.open(transport.registry, "alerts");
  const deliveries = metrics.counter("webhook_deliveries_total", "Attempts to post an alert", "outcome");
  for (const outcome of OUTCOMES) deliveries.inc({ outcome }, 0);

  /** False when it was interrupted, and the alert is still to be delivered. */
  async function deliver(url: string, alert: Alert, raisedAt: number, signal: AbortSignal): Promise<boolean> {
    for (let wait = FIRST_RETRY_MS; !signal.aborted; wait = Math.min(2 * wait, MAX_RETRY_MS)) {
      const failure = await post(url, alert.id, webhookBody(alert, webhookFormat), signal);
      if (failure === undefined) {
        deliveries.inc({ outcome: "delivered" });
        return true;
      }
      if (signal.aborted) break;
      const givesUp = !failure.isTemporary || Date.now() - raisedAt > GIVE_UP_MS;
      deliveries.inc({ outcome: givesUp ? "abandoned" : "retried" });
      const message = givesUp
        ? "gave up posting an alert to the webhook"
        : "the webhook failed, and will be tried again";
      log.warn({ alert: alert.id, cause: failure.cause }, message);
      if (givesUp) return true;
      await sleep(Math.max(wait, Math.min(failure.retryAfterMs, MAX_RETRY_MS)), signal);
    }
    return false;
  }

  async function onBatch({ partition, records, nextOffset }: RecordBatch, assignment: Assignment): Promise<void> {
    const commit = (offset: number): Promise<boolean> =>
      assignment.transact(async (unit) => unit.commit(partition, { offset }));
    if (webhookUrl !== undefined) {
      for (const { record, value } of await avro.decodeReadable(records)) {
        const isSettled = await deliver(webhookUrl, value, record.timestamp, assignment.signal);
        if (!isSettled || !(await commit(record.offset + 1))) return;
      }
    }
    await commit(nextOffset);
  }

  return transport.join(HOP.webhook, {
    exclusive: true,
    onAssigned: (assignment) => ({ onBatch: (batch) => onBatch(batch, assignment) }),
  });
}

/** A failure's cause never holds the address's path or password, which are secrets. */
async function post(address: string, id: string, body: string, signal: AbortSignal): Promise<Failure | undefined> {
  const url = new URL(address);
  const headers: Record<string, string> = { "content-type": "application/json", "idempotency-key": id };
  if (url.username !== "" || url.password !== "") {
    const credentials = querystring.unescape(`${url.username}:${url.password}`);
    headers.authorization = `Basic ${Buffer.from(credentials).toString("base64")}`;
    url.username = url.password = "";
  }
  const request = new AbortController();
  const abort = (): void => request.abort(new Error("no answer"));
  const timer = setTimeout(abort, REQUEST_TIMEOUT_MS);
  signal.addEventListener("abort", abort);
  try {
    // A redirect is not followed, because only the operator may name an address.
    const response = await httpFetch(url, {
      method: "POST",
      headers,
      body,
      redirect: "manual",
      signal: request.signal,
    });
    await response.body?.cancel();
    if (response.ok) return undefined;
    const retryAfterMs = 1000 * (Number(response.headers.get("retry-after")) || 0);
    return { cause: `HTTP ${response.status}`, isTemporary: isTemporary(response.status), retryAfterMs };
  } catch (error) {
    return { cause: messageOf(error), isTemporary: true, retryAfterMs: 0 };
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}
