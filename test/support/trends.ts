import { postsOf, withNegativeShare } from "../../bench/trends/simulation";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import type { Prediction } from "../../lib/pipeline/predictions";
import type { Transport } from "../../lib/stream/transport";
import { madeUpPool } from "../unit/trends/pool";

export function predictionOf(fields: Partial<Prediction>): Prediction {
  const unknown = { createdAt: null, trueLabel: null, lang: null, author: null };
  const answer = { label: "positive", confidence: 1, scores: {}, model: "model", classifiedAt: Date.now() };
  return { id: "id", text: "a post", source: "file", ...unknown, ...answer, ...fields };
}

/** An hour of posts, whose negative share goes from 20% to 70% after 40 minutes. */
export function shiftingPredictions() {
  const pick = withNegativeShare(madeUpPool(6000, []), (minute) => (minute < 40 ? 0.2 : 0.7));
  return [...postsOf({ minutes: 60, rate: () => 40, pick }, 1)].map(({ id, text, label, time }) =>
    predictionOf({ id, text, label, createdAt: time }),
  );
}

/** Deals them out over the partitions. */
export async function sendPredictions(transport: Transport, predictions: Prediction[]) {
  const avro = await AvroCodec.open(transport.registry, "predictions");
  const partitions = await transport.partitionCount("predictions");
  const records = predictions.map((one, at) => ({ partition: at % partitions, key: one.id, value: avro.encode(one) }));
  await transport.send("predictions", records);
}

export function totalOf(windows: { counts: Record<string, number> }[]) {
  return windows.flatMap(({ counts }) => Object.values(counts)).reduce((sum, count) => sum + count, 0);
}
