import { AvroCodec } from "../../../lib/pipeline/codecs/avro";
import type { Prediction } from "../../../lib/pipeline/predictions";
import type { OffsetRange, Transport } from "../../../lib/stream/transport";

/** Reviews are drawn from about this many of the latest predictions. */
const RECENT_PREDICTIONS = 100_000;
/** Each try may cost a fetch. */
const MAX_TRIES = 200;

/**
 * Draws recent predictions that `accepts`, each with the same chance. They come from the topic and not from memory, so
 * that a monitor that has just started can draw too, and a fast stream is not sampled from its last moment alone.
 */
export async function drawPredictions(
  transport: Transport,
  count: number,
  accepts: (prediction: Prediction) => boolean,
  random: () => number = Math.random,
): Promise<Prediction[]> {
  const avro = await AvroCodec.open(transport.registry, "predictions");
  const places = randomPlaces(recentRanges(await transport.offsets("predictions")), random);
  const reader = transport.openReader("predictions");
  const drawn: Prediction[] = [];
  try {
    for (const { partition, offset } of places) {
      const batches = await reader.fetch(new Map([[partition, offset]]));
      // An offset may hold a transaction's marker. Taking the next record instead would favour that one.
      const found = batches.flatMap(({ records }) => records.filter((record) => record.offset === offset));
      for (const { value } of await avro.decodeReadable(found)) if (accepts(value)) drawn.push(value);
      if (drawn.length === count) break;
    }
  } finally {
    await reader.close();
  }
  return drawn;
}

/** The same share of the end of every partition. */
function recentRanges(ranges: OffsetRange[]): OffsetRange[] {
  const share = Math.min(1, RECENT_PREDICTIONS / lengthOf(ranges));
  return ranges.map(({ start, end }) => ({ start: end - Math.round(share * (end - start)), end }));
}

function* randomPlaces(ranges: OffsetRange[], random: () => number): Generator<{ partition: number; offset: number }> {
  const total = lengthOf(ranges);
  const tried = new Set<number>();
  while (tried.size < Math.min(total, MAX_TRIES)) {
    let place = Math.floor(random() * total);
    if (tried.has(place)) continue;
    tried.add(place);
    let partition = 0;
    for (; place >= lengthOf([ranges[partition]]); partition++) place -= lengthOf([ranges[partition]]);
    yield { partition, offset: ranges[partition].start + place };
  }
}

function lengthOf(ranges: OffsetRange[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}
