import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import type { Transport } from "../../lib/stream/transport";
import { MINUTE } from "../../lib/trends/windows";
import type { Alert, TrendWindow } from "../../schemas/records";

export const NOON = Date.UTC(2009, 5, 1, 12);

export function alertOf(fields: Partial<Alert> = {}): Alert {
  return {
    id: "first",
    kind: "shift",
    watch: "all",
    start: NOON + 20 * MINUTE,
    since: NOON + 20 * MINUTE,
    until: NOON + 25 * MINUTE,
    summary: "all: negative rose to 50% of posts, usually 30%.",
    label: "negative",
    usual: 0.3,
    now: 0.5,
    posts: 300,
    copies: 0,
    terms: ["delay", "strike"],
    examples: [{ id: "1", text: "another delay", label: "negative", copies: 1 }],
    ...fields,
  };
}

/** An hour from `NOON` of 100 posts a minute, 30 of them negative, and the hour and the day that hold them. */
export function hourOfWindows(watch = "all"): TrendWindow[] {
  const minutes = Array.from({ length: 60 }, (_, minute) => NOON + minute * MINUTE);
  const counts = { negative: 1800, positive: 4200 };
  return [
    ...minutes.map((start) => ({ watch, size: "minute" as const, start, counts: { negative: 30, positive: 70 } })),
    { watch, size: "hour", start: NOON, counts },
    { watch, size: "day", start: Date.UTC(2009, 5, 1), counts },
  ];
}

/** Plays the trends service. */
export async function publishTrends(transport: Transport, windows: TrendWindow[], alerts: Alert[] = []) {
  const windowCodec = await AvroCodec.open(transport.registry, "trends");
  const alertCodec = await AvroCodec.open(transport.registry, "alerts");
  const record = (key: string, value: Buffer) => ({ partition: 0, key, value });
  const keyOf = ({ watch, size, start }: TrendWindow) => `${watch}/${size}/${new Date(start).toISOString()}`;
  await transport.send(
    "trends",
    windows.map((window) => record(keyOf(window), windowCodec.encode(window))),
  );
  await transport.send(
    "alerts",
    alerts.map((alert) => record(alert.id, alertCodec.encode(alert))),
  );
}
