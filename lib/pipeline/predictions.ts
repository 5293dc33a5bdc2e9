import type { Prediction } from "../../schemas/records";
import { AvroCodec } from "./codecs/avro";
import { followTopic, type FollowOptions } from "../stream/reading";
import type { Subscription, Transport } from "../stream/transport";

export type { Prediction };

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
