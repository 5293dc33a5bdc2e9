import { seededRandom } from "../../lib/arrays/random";
import { trainModel } from "../../lib/models/train";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import type { Prediction } from "../../lib/pipeline/predictions";
import type { Transport } from "../../lib/stream/transport";
import { corpusOf, type Example } from "./corpora";
import { prediction } from "./monitor";

const CONSONANTS = "bdfgklmnprstvz";
const TELLING_WORDS = 12;

/** A word of letters alone, since near-copies are told apart without their digits. */
const word = (number: number) =>
  [1, 14, 196].map((place) => `${CONSONANTS[Math.floor(number / place) % 14]}a`).join("");

/** Seeded posts in a made-up language: seven words that say nothing, and one of `known` that tell the label. */
export function dialectPosts(count: number, seed: number, known = TELLING_WORDS): Example[] {
  const random = seededRandom(seed);
  const below = (limit: number) => Math.floor(random() * limit);
  return Array.from({ length: count }, () => {
    const telling = below(known);
    const fillers = Array.from({ length: 7 }, () => word(TELLING_WORDS + below(60)));
    return { label: telling % 2 === 0 ? "negative" : "positive", text: [...fillers, word(telling)].join(" ") };
  });
}

/** A model that knows some of the telling words, and is right on about 58%, 83% or all of the posts. */
export async function dialectModel(knows: "partly" | "mostly" | "wholly", seed = 0) {
  const posts = dialectPosts(400, 1000 + seed, { partly: 2, mostly: 8, wholly: TELLING_WORDS }[knows]);
  return (await trainModel(corpusOf(posts), { kind: "bayes", features: ["words"], tune: false })).bytes;
}

export async function sendPredictions(transport: Transport, predictions: Partial<Prediction>[], partition = 0) {
  const avro = await AvroCodec.open(transport.registry, "predictions");
  const records = predictions.map((fields) => ({ partition, key: "1", value: avro.encode(prediction(fields)) }));
  await transport.send("predictions", records);
}
