import querystring from "node:querystring";
import { messageOf } from "../../lib/errors";
import { httpFetch, isTemporary } from "../../lib/net/http";
import { sleep } from "../../lib/process/waiting";
import type { WebhookFormat } from "../../lib/settings/webhooks";
import { BadRecordError } from "../../lib/stream/rejection";
import type { Sink } from "../../lib/stream/sink";
import type { Alert } from "../../lib/trends/alert";
import { webhookBody } from "./webhook-body";

const REQUEST_TIMEOUT_MS = 10_000;
/** An alert that is still undelivered this long after it was raised is given up, at its next failure. */
export const GIVE_UP_MS = 60 * 60_000;
/** Slack's limit for one address. */
const SLACK_GAP_MS = 1000;

export interface RaisedAlert {
  alert: Alert;
  raisedAt: number;
}

/** A failure that waiting may cure. Its message never holds the address's path or password, which are secrets. */
export class WebhookError extends Error {
  constructor(
    message: string,
    readonly alertId: string,
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

/** Posts one alert at a time. Several names may share it, and then take turns. */
export class WebhookSink implements Sink<RaisedAlert> {
  /** Resolves when the next request may set out. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly address: string,
    private readonly format: WebhookFormat,
  ) {}

  async connect(): Promise<undefined> {}

  async write(alerts: RaisedAlert[], _progress: unknown, signal: AbortSignal): Promise<void> {
    for (const { alert, raisedAt } of alerts) {
      const posting = this.turn.then(() => this.post(alert, signal));
      this.turn = posting
        .catch(() => undefined)
        .then(() => (this.format === "slack" ? sleep(SLACK_GAP_MS, signal) : undefined));
      await posting.catch((error: unknown) => {
        throw Date.now() - raisedAt > GIVE_UP_MS ? new BadRecordError("undelivered", messageOf(error)) : error;
      });
    }
  }

  async close(): Promise<void> {}

  private async post(alert: Alert, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const { status, ok, headers } = await this.request(alert, signal).catch((error: unknown) => {
      throw new WebhookError(messageOf(error), alert.id);
    });
    if (ok) return;
    if (!isTemporary(status)) throw new BadRecordError("undelivered", `HTTP ${status}`);
    throw new WebhookError(`HTTP ${status}`, alert.id, 1000 * (Number(headers.get("retry-after")) || 0));
  }

  private async request(alert: Alert, signal: AbortSignal): Promise<Response> {
    const url = new URL(this.address);
    const headers: Record<string, string> = { "content-type": "application/json", "idempotency-key": alert.id };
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
      const body = webhookBody(alert, this.format);
      // A redirect is not followed, because only the operator may name an address.
      const response = await httpFetch(url, {
        method: "POST",
        headers,
        body,
        redirect: "manual",
        signal: request.signal,
      });
      await response.body?.cancel();
      return response;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    }
  }
}
