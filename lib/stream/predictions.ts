import type { Prediction } from "../../schemas/records";
import { AvroCodec } from "./codecs/avro";
import type { Encoder } from "./codecs/lane";
import { followTopic, type FollowOptions } from "./reading";
import type { SchemaRegistry, Subscription, Transport } from "./transport";

export type { Prediction };

export async function openPredictionsEncoder(registry: SchemaRegistry): Promise<Encoder<Prediction>> {
  const avro = await AvroCodec.open(registry, "predictions");
  return { pack: (envelopes) => envelopes.map(({ item }) => ({ key: item.id, value: avro.encode(item), count: 1 })) };
}

/** Hands over predictions as they are written, outside any group. */
export async function followPredictions(
  transport: Transport,
  options: FollowOptions,
  onPredictions: (predictions: Prediction[]) => void | Promise<void>,
): Promise<Subscription> {
  const avro = await AvroCodec.open(transport.registry, "predictions");
  return followTopic(transport, "predictions", options, async ({ records }) => {
    const readable = await avro.decodeReadable(records);
    if (readable.length > 0) await onPredictions(readable.map(({ value }) => value));
  });
}
