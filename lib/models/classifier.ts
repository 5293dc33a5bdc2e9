import type { SectionReader } from "../arrays/sections";
import type { Verdict } from "../evaluation/verdict";
import type { Features } from "../features/features";
import { NEUTRAL } from "../post";
import { calibrate } from "./calibration";
import type { Header } from "./file/header";
import type { Scorer } from "./kind";
import { kindNamed } from "./kinds";
import type { ClassifyOptions } from "./model";
import { bestOf, scoreShares } from "./shares";

export interface FeatureClassifier {
  scorer: Scorer;
  classify(features: Features, options?: ClassifyOptions): Verdict;
}

/** For a kind that reads features. It uses the sections in place. */
export function openClassifier(header: Header, sections: SectionReader): FeatureClassifier {
  const { kind, labels, settings } = header;
  const scorer = kindNamed(kind).open({ labels, settings, sections });
  const shares = new Float64Array(labels.length);
  return {
    scorer,
    classify: (features, options) => verdictOf(header, shares, scoreShares(scorer, features, shares), options),
  };
}

/** Calibrates, in place, shares that sum to 1, and picks the label. */
export function verdictOf(
  { labels, calibration }: Pick<Header, "labels" | "calibration">,
  shares: Float64Array,
  matched: boolean,
  options?: ClassifyOptions,
): Verdict {
  calibrate(shares, calibration);
  const best = bestOf(shares);
  const scores = new Array<number>(shares.length);
  for (let label = 0; label < shares.length; label++) scores[label] = shares[label];
  const isSure = matched && shares[best] >= (options?.neutralBelow ?? 0);
  return { label: isSure ? labels[best] : NEUTRAL, confidence: shares[best], scores, matched };
}
