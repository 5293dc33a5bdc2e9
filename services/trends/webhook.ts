import { messageOf } from "../../lib/errors";
import { doubling } from "../../lib/net/back-off";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import { combine, type Service, type ServiceContext } from "../../lib/pipeline/service";
import { webhookHop } from "../../lib/pipeline/sink-hops";
import { HOP } from "../../lib/pipeline/topology";
import type { WebhookSettings } from "../../lib/settings/webhooks";
import type { Decoder } from "../../lib/stream/codec";
import type { SinkWiring } from "../../lib/stream/sink";
import { joinWithSink } from "../../lib/stream/sink-runner";
import { GIVE_UP_MS, WebhookSink, type RaisedAlert, type WebhookError } from "./webhook-sink";

export type { WebhookSettings };

const MAX_RETRY_MS = 60_000;
const backOff = doubling(500, MAX_RETRY_MS);
const ONE_AT_A_TIME = { items: 1, bytes: Infinity, intervalMs: 1000 };
const OUTCOMES = ["delivered", "retried", "abandoned"] as const;

/**
 * Posts each alert to its watch's webhook, in order and at least once. Each webhook reads `alerts` in a group of its own,
 * so a dead one is only that group's lag. The default's group runs even with no address, and passes over its alerts, so
 * that an address which is set later gets no old ones.
 */
export async function startWebhook(context: ServiceContext, settings: WebhookSettings): Promise<Service> {
  const { transport, metrics } = context;
  const { webhookUrl, webhookFormat = "json", webhooks = [] } = settings;
  const avro = await AvroCodec.open(transport.registry, "alerts");
  const deliveries = metrics.counter("webhook_deliveries_total", "Attempts to post an alert", "outcome", "webhook");
  const sinks = new Map<string, WebhookSink>();
  const startedAt = Date.now();

  function sinkFor(url: string, format = webhookFormat): WebhookSink {
    const sink = sinks.get(`${format} ${url}`) ?? new WebhookSink(url, format);
    sinks.set(`${format} ${url}`, sink);
    return sink;
  }

  function decoderOf(isWanted: (raised: RaisedAlert) => boolean): Decoder<RaisedAlert> {
    return {
      prepare: (records) => avro.prepare(records),
      idOf: ({ alert }) => alert.id,
      unpack({ value, headers, timestamp }) {
        const item = { alert: avro.decode(value, headers), raisedAt: timestamp };
        return { envelopes: isWanted(item) ? [{ item }] : [], marker: null };
      },
    };
  }

  function isForDefault({ alert: { id, webhook } }: RaisedAlert): boolean {
    if (webhooks.some(({ name }) => name === webhook)) return false;
    if (webhook) {
      const fate = webhookUrl === undefined ? "is posted nowhere" : "goes to UNDERTONE_WEBHOOK_URL";
      context.log.warn({ alert: id, webhook }, `UNDERTONE_WEBHOOKS lacks the alert's webhook, so the alert ${fate}`);
    }
    return webhookUrl !== undefined;
  }

  /** A webhook that has just been named reads from the oldest alert, and must not get a week of them. */
  function isFor(name: string, { alert, raisedAt }: RaisedAlert): boolean {
    if (alert.webhook !== name) return false;
    if (startedAt - raisedAt <= GIVE_UP_MS) return true;
    context.log.warn({ alert: alert.id, webhook: name }, "passed over an alert that is more than an hour old");
    return false;
  }

  /** What becomes of one webhook's attempts is logged and counted. Its alerts make no dead letters. */
  function reporting(
    webhook?: string,
  ): Pick<SinkWiring<RaisedAlert>, "log" | "waitAfter" | "writeDeadLetters" | "onWritten"> {
    const labels = webhook === undefined ? {} : { webhook };
    const log = context.log.child(labels);
    for (const outcome of OUTCOMES) deliveries.inc({ outcome, ...labels }, 0);
    return {
      log,
      onWritten: (count) => deliveries.inc({ outcome: "delivered", ...labels }, count),
      waitAfter(error, failures) {
        const { alertId, retryAfterMs = 0 } = error as Partial<WebhookError>;
        deliveries.inc({ outcome: "retried", ...labels });
        log.warn({ alert: alertId, cause: messageOf(error) }, "the webhook failed, and will be tried again");
        return Math.max(backOff(failures), Math.min(retryAfterMs, MAX_RETRY_MS));
      },
      async writeDeadLetters(_send, _partition, rejections) {
        deliveries.inc({ outcome: "abandoned", ...labels }, rejections.length);
        for (const { id, detail } of rejections)
          log.warn({ alert: id, cause: detail }, "gave up posting an alert to the webhook");
      },
    };
  }

  const routes = [
    { hop: HOP.webhook, sink: sinkFor(webhookUrl ?? ""), decoder: decoderOf(isForDefault), ...reporting() },
    ...webhooks.map(({ name, url, format }) => ({
      hop: webhookHop(name),
      sink: sinkFor(url, format),
      decoder: decoderOf((raised) => isFor(name, raised)),
      ...reporting(name),
    })),
  ];
  return combine(routes.map(({ hop, ...route }) => joinWithSink(hop, { ...route, transport, batch: ONE_AT_A_TIME })));
}
