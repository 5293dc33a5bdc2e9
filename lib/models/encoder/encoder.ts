import type { Sections } from "../../arrays/sections";
import type { Corpus } from "../../features/corpus";
import type { FitInput, ModelKind, Round, Scorer, SettingsWith, StoredModel } from "../kind";
import { linear } from "../linear/linear";
import { linearChoices, linearDefaults } from "../linear/settings";
import { scoreShares, softmax } from "../shares";
import type { TrainOptions } from "../train-options";
import { fitHead, openHead } from "./head";

type EncoderSettings = SettingsWith<"vectorPenalty" | "wordShare" | "classWeights">;

/** Against the summed loss, on standardised vectors. */
const VECTOR_STRENGTH = 300;
const WORD_SHARES = [0, 0.15, 0.3, 0.5, 0.7, 0.85];
/** Keeps a word model that is certain from overruling the encoder outright. */
const MIN_CHANCE = 1e-9;

/**
 * Two logistic regressions, one on a frozen encoder's vectors and one on word features, whose log-odds are averaged. They
 * are fitted apart: together, the words would explain the training rows and leave the vectors little to learn.
 */
export const encoder: ModelKind = { readsVectors: true, defaults, choices, fit, open };

function defaults(rowCount: number, given?: TrainOptions): TrainOptions {
  const vectorPenalty = Number((VECTOR_STRENGTH / Math.max(rowCount, 1)).toPrecision(2));
  return { ...linearDefaults(rowCount, given), vectorPenalty, wordShare: 0.5 };
}

function choices(rowCount: number): Round[] {
  const penalties: Round = ({ vectorPenalty = 1 }) =>
    [1 / 4, 4].map((factor) => ({ vectorPenalty: Math.min(vectorPenalty * factor, 1e6) }));
  return [penalties, ...linearChoices(rowCount), WORD_SHARES.map((wordShare) => ({ wordShare }))];
}

async function fit(input: FitInput): Promise<Sections> {
  const { corpus } = input;
  const { vectorPenalty, wordShare, ...wordSettings } = input.settings as EncoderSettings;
  const { classWeights } = wordSettings;
  const head = await fitOnce(corpus, { vectorPenalty, classWeights }, () =>
    fitHead(corpus, vectorPenalty, classWeights),
  );
  const words = wordShare === 0 ? {} : await fitOnce(corpus, wordSettings, () => linear.fit(input));
  return { ...head, ...words };
}

const fittedParts = new WeakMap<Corpus, Map<string, Sections>>();

/** Tuning changes one part at a time, so the other need not be fitted again. */
async function fitOnce(
  corpus: Corpus,
  settings: object,
  fitPart: () => Sections | Promise<Sections>,
): Promise<Sections> {
  const parts = fittedParts.get(corpus) ?? new Map<string, Sections>();
  const key = JSON.stringify(settings);
  const sections = parts.get(key) ?? (await fitPart());
  fittedParts.set(corpus, parts.set(key, sections));
  return sections;
}

function open(stored: StoredModel): Scorer {
  const { wordShare } = stored.settings as EncoderSettings;
  const head = openHead(stored.sections, stored.labels.length);
  const words = wordShare === 0 ? undefined : linear.open(stored);
  const wordChances = new Float64Array(stored.labels.length);
  return {
    score(features, scores) {
      if (features.vector === undefined || !head(features.vector, scores)) return false;
      // A post with no known word gets equal chances from the words, and so the encoder's answer.
      if (words !== undefined) scoreShares(words, features, wordChances);
      for (let label = 0; label < scores.length; label++) {
        scores[label] = (1 - wordShare) * scores[label] + wordShare * Math.log(wordChances[label] + MIN_CHANCE);
      }
      softmax(scores);
      return true;
    },
  };
}
