import { stringAt } from "../arrays/strings";
import type { Corpus } from "../features/corpus";
import { formatCount } from "../format/numbers";
import type { OnProgress } from "../models/train";
import type { Transformer } from "../models/transformer/transformer";
import { startEmbedder } from "./embedder";

const TEXTS_PER_STEP = 128;

/** Gives every post of a corpus that kept its texts a vector. Each different text goes through the encoder once. */
export async function embedCorpus(
  corpus: Corpus,
  encoder: Transformer,
  onProgress: OnProgress = () => undefined,
): Promise<Corpus> {
  const { store } = corpus;
  const textOf = Array.from({ length: store.texts.starts.length - 1 }, (_, post) => stringAt(store.texts, post));
  const texts = [...new Set(textOf)];
  const vectorOf = new Map<string, Float32Array>();
  const embedder = await startEmbedder(encoder);
  const startedAt = performance.now();
  try {
    while (vectorOf.size < texts.length) {
      const step = texts.slice(vectorOf.size, vectorOf.size + TEXTS_PER_STEP);
      for (const [at, vector] of (await embedder.embed(step)).entries()) vectorOf.set(step[at], vector);
      const fraction = vectorOf.size / texts.length;
      const secondsLeft = ((performance.now() - startedAt) / 1000) * (1 / fraction - 1);
      onProgress(
        fraction,
        `${formatCount(vectorOf.size)} of ${formatCount(texts.length)} posts, ${timeLeft(secondsLeft)}`,
      );
    }
  } finally {
    await embedder.close();
  }
  return { ...corpus, store: { ...store, vectors: textOf.map((text) => vectorOf.get(text) as Float32Array) } };
}

function timeLeft(seconds: number): string {
  return seconds < 100 ? `${Math.ceil(seconds)} s left` : `${formatCount(Math.round(seconds / 60))} min left`;
}
