import { SectionReader } from "../arrays/sections";
import type { Verdict } from "../evaluation/verdict";
import type { Features } from "../features/features";
import { NEUTRAL } from "../post";
import { calibrate } from "./calibration";
import { decidingWords } from "./explain";
import { checkHeader, type Header } from "./file/header";
import { decodeModelFile } from "./file/model-file";
import type { StoredModel } from "./kind";
import { kindNamed } from "./kinds";
import type { ClassifyOptions, Explanation, Model } from "./model";
import { bestOf, scoreShares } from "./shares";

const ID_LENGTH = 12;

/** A model file's checked header and its sections, for those who look inside a model. */
export function readStoredModel(bytes: Uint8Array): Header & StoredModel & { id: string } {
  const { header, sections, sha256 } = decodeModelFile(bytes);
  return { ...checkHeader(header), sections: new SectionReader(sections), id: sha256.slice(0, ID_LENGTH) };
}

/** The model reads from `bytes` for as long as it lives. Throws an `InputError` that says why a file is refused. */
export function loadModel(bytes: Uint8Array): Model {
  const stored = readStoredModel(bytes);
  const { id, kind, labels, trainedOn, calibration } = stored;
  const scorer = kindNamed(kind).open(stored);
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

  return { id, kind, labels, trainedOn, size: bytes.length, classify, explain };
}
