import { jsonPrediction } from "../lib/export/formats";
import { followPredictions } from "../lib/pipeline/predictions";
import type { Subscription, Transport } from "../lib/stream/transport";
import { readablePrediction } from "./prediction-line";
import { writeOut } from "./write-out";

export interface PrintOptions {
  json?: boolean;
  fromBeginning?: boolean;
  limit?: number;
}

/** Follows the predictions onto stdout. `finished` resolves once `limit` of them are printed. */
export async function printPredictions(
  transport: Transport,
  { json, fromBeginning, limit = Infinity }: PrintOptions,
): Promise<Subscription & { finished: Promise<void> }> {
  let finish = (): void => undefined;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  let left = limit;
  const following = await followPredictions(transport, { from: fromBeginning ? "start" : "end" }, async (batch) => {
    const lines = batch.slice(0, left).map(json ? jsonPrediction : readablePrediction);
    left -= lines.length;
    if (lines.length > 0) await writeOut(`${lines.join("\n")}\n`);
    if (left === 0) finish();
  });
  return { ...following, finished };
}
