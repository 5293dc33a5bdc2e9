import type { Corpus } from "../features/corpus";
import { checkCorpus, trainModel, type OnProgress, type Trained } from "../models/train";
import type { TrainOptions } from "../models/train-options";
import type { Transformer } from "../models/transformer/transformer";
import { readEncoder } from "./model-files";

/** About the share of an `encoder` model's training time that embedding takes. */
const EMBEDDING_SHARE = 0.7;

/** Whether a corpus for these options must keep its texts. */
export function needsTexts({ kind, keepTexts = false }: TrainOptions): boolean {
  return keepTexts || kind === "encoder";
}

/** What `trainModel` needs. For an `encoder` model, that is the encoder and a corpus with its vectors. */
export async function prepareTraining(
  corpus: Corpus,
  options: TrainOptions,
  onProgress?: OnProgress,
): Promise<{ corpus: Corpus; encoder?: Transformer }> {
  if (options.kind !== "encoder") return { corpus };
  checkCorpus(corpus);
  const encoder = await readEncoder(options.encoder);
  const { embedCorpus } = await import("../transformers/embed-corpus");
  return { corpus: await embedCorpus(corpus, encoder, onProgress), encoder };
}

/** Both steps, under one measure of progress. */
export async function embedAndTrain(posts: Corpus, options: TrainOptions, onProgress?: OnProgress): Promise<Trained> {
  const { corpus, encoder } = await prepareTraining(posts, options, (fraction, step) =>
    onProgress?.(EMBEDDING_SHARE * fraction, `embedding ${step}`),
  );
  const start = encoder === undefined ? 0 : EMBEDDING_SHARE;
  return trainModel(corpus, options, (fraction, step) => onProgress?.(start + (1 - start) * fraction, step), encoder);
}
