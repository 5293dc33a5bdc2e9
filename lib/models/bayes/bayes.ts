import type { Sections } from "../../arrays/sections";
import { Vectorizer } from "../../features/vectorizer";
import type { FitInput, ModelKind, Round, Scorer, SettingsWith, StoredModel } from "../kind";
import { bestOf } from "../shares";
import type { TrainOptions } from "../train-options";
import { estimate, sumByClass } from "./estimate";

type BayesSettings = SettingsWith<"bayesType" | "smoothing" | "varianceSmoothing" | "classWeights">;

/** A class this far behind in log score has no chance to speak of: under one in three million. */
const HOPELESS = 15;

function defaults(rowCount: number): TrainOptions {
  const common = { bayesType: "multinomial", smoothing: 1, varianceSmoothing: 1e-4, classWeights: "none" } as const;
  return rowCount > 200_000 ? { ...common, ngrams: [2, 3], minCount: 2 } : common;
}

function choices(rowCount: number): Round[] {
  const smoothings: Round = ({ bayesType }) =>
    bayesType === "gaussian"
      ? [1e-6, 1e-3, 1e-2].map((varianceSmoothing) => ({ varianceSmoothing }))
      : [0.1, 0.3, 2, 4].map((smoothing) => ({ smoothing }));
  if (rowCount > 200_000) return [smoothings];
  const recipes: TrainOptions[] = [{ minCount: 2 }, { features: ["words"] }, { features: ["words"], minCount: 3 }];
  return [recipes, [{ bayesType: "complement" }], smoothings];
}

function fit({ corpus, settings, vectorize }: FitInput): Sections {
  const { bayesType, smoothing, varianceSmoothing, classWeights } = settings as BayesSettings;
  const tally = sumByClass(vectorize().matrix, corpus.labelOf, corpus.labels.length, bayesType);
  const { bias, linear, quadratic } = estimate(tally, {
    type: bayesType,
    smoothing: bayesType === "gaussian" ? varianceSmoothing : smoothing,
    evenPriors: classWeights === "balanced",
  });
  return { ...vectorize().sections, "bayes.bias": bias, "bayes.linear": linear, "bayes.quadratic": quadratic };
}

function open({ labels, settings, sections }: StoredModel): Scorer {
  const classCount = labels.length;
  const vectorizer = new Vectorizer(settings, sections);
  const isGaussian = settings.bayesType === "gaussian";
  const bias = sections.get("bayes.bias", "f64", classCount);
  const linear = sections.get("bayes.linear", "f32", vectorizer.columnCount * classCount);
  const quadratic = sections.get("bayes.quadratic", "f32", isGaussian ? linear.length : 0);
  return {
    score(features, scores) {
      const { columns, values, size } = vectorizer.vectorize(features);
      for (let label = 0; label < classCount; label++) {
        let sum = bias[label];
        for (let at = 0; at < size; at++) {
          const place = columns[at] * classCount + label;
          sum += values[at] * (isGaussian ? linear[place] + quadratic[place] * values[at] : linear[place]);
        }
        scores[label] = sum;
      }
      toShares(scores);
      return size > 0;
    },
  };
}

/** Bayes counts the same evidence many times. Huge gaps are squeezed, lest all long posts round to the same certainty. */
function toShares(logScores: Float64Array): void {
  const best = logScores[bestOf(logScores)];
  for (let label = 0; label < logScores.length; label++) {
    const gap = best - logScores[label];
    logScores[label] = Math.exp(gap > HOPELESS ? -HOPELESS - Math.log1p(gap - HOPELESS) : -gap);
  }
}

/** Naive Bayes: multinomial, complement or Gaussian. */
export const bayes: ModelKind = { defaults, choices, fit, open };
