import { CorpusBuilder } from "../../lib/features/corpus";
import { featuresOf } from "../../lib/features/featurize";
import { fitModel, type Fitted } from "../../lib/models/train";
import { STARTER_OPTIONS } from "../starter/options";
import type { Row } from "./rows";

/** SemEval has few negative tweets. Weights that made up for all of that would tilt the other languages to negative. */
const MAX_ROWS_PER_LABEL = 13_000;
/** Keeps what we commit under 10 MB. */
const VOCABULARY_SIZE = 130_000;

/** The word features' half of the model: the starter's recipe, on all six languages. */
export function fitWords(rows: Row[]): Promise<Fitted> {
  const corpus = new CorpusBuilder();
  const taken = new Map<string, number>();
  for (const { text, label, source } of rows) {
    const count = taken.get(source + label) ?? 0;
    taken.set(source + label, count + 1);
    if (count < MAX_ROWS_PER_LABEL) corpus.add(featuresOf(text), label);
  }
  return fitModel(corpus.finish(), { ...STARTER_OPTIONS, calibrate: false, vocabularySize: VOCABULARY_SIZE });
}
