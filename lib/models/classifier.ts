import type { SectionReader } from "../arrays/sections";
import type { Verdict } from "../evaluation/verdict";
import type { Features } from "../features/features";
import { NEUTRAL } from "../post";
import { calibrate } from "./calibration";
import { decidingWords } from "./explain";
import type { Header } from "./file/header";
import { kindNamed } from "./kinds";
import type { ClassifyOptions, Explanation, Model } from "./model";
import { bestOf, scoreShares } from "./shares";

/** The part of a model that turns features into a calibrated verdict. It uses the sections in place. */
export function openClassifier(header: Header, sections: SectionReader): Pick<Model, "classify" | "explain"> {
  const { kind, labels, settings, calibration } = header;
  const scorer = kindNamed(kind).open({ labels, settings, sections });
  const shares = new Float64Array(labels.length);

  function classify(features: Features, options?: ClassifyOptions): Verdict {
    const matched = scoreShares(scorer, features, shares);
    calibrate(shares, calibration);
    const best = bestOf(shares);
    const scores = new Array<number>(shares.length);
    for (let label = 0; label < shares.length; label++) scores[label] = shares[label];
    const isSure = matched && shares[best] >= (options?.neutralBelow ?? 0);
    return { label: isSure ? labels[best] : NEUTRAL, confidence: shares[best], scores, matched };
  }

  function explain(features: Features): Explanation {
    const words = decidingWords(features, (variant) => classify(variant).scores);
    const neighbours = scorer.neighbours?.(features);
    return neighbours === undefined ? { words } : { words, neighbours };
  }

  return { classify, explain };
}
