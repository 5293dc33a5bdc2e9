import { damaged, SectionReader } from "../arrays/sections";
import { adaptedModel } from "./adapted/adapted-model";
import { ADAPTED, BASE, MAX_DEPTH } from "./adapted/file";
import { openClassifier } from "./classifier";
import { checkHeader, type Header } from "./file/header";
import { decodeModelFile } from "./file/model-file";
import type { StoredModel } from "./kind";
import { textKindNamed } from "./kinds";
import type { Model } from "./model";
import { modelOf } from "./model-methods";
import { textModel, wordModel } from "./synchronous-model";
import { readTransformer, TRANSFORMER_SECTIONS, type StartEmbedder } from "./transformer/transformer";
import { transformerModel } from "./transformer/transformer-model";

const ID_LENGTH = 12;

/** A model file's checked header and its sections, for those who look inside a model. */
export function readStoredModel(bytes: Uint8Array): Header & StoredModel & { id: string } {
  const { header, sections, sha256 } = decodeModelFile(bytes);
  return { ...checkHeader(header), sections: new SectionReader(sections), id: sha256.slice(0, ID_LENGTH) };
}

/**
 * Throws an `InputError` that says why a file is refused. A word model reads from `bytes` for as long as it lives. A model
 * with a transformer needs `startEmbedder` to read texts, and lets go of `bytes` once it is open.
 */
export function loadModel(bytes: Uint8Array, startEmbedder?: StartEmbedder, depth = 0): Model {
  const { id, sections, ...header } = readStoredModel(bytes);
  const facts = { id, kind: header.kind, labels: header.labels, trainedOn: header.trainedOn, size: bytes.length };
  if (header.kind === ADAPTED) {
    if (depth === MAX_DEPTH) throw damaged("it holds too many models, one inside another");
    const base = loadModel(sections.get(BASE, "u8"), startEmbedder, depth + 1);
    return { ...facts, ...adaptedModel(base, header.labels, sections.copyWithout([BASE])) };
  }
  const textKind = textKindNamed(header.kind);
  if (textKind !== undefined) return { ...facts, ...textModel(textKind, header, sections) };
  if (header.transformer === undefined) return { ...facts, ...wordModel(header, sections) };
  const { classify } = openClassifier(header, sections.copyWithout(Object.values(TRANSFORMER_SECTIONS)));
  return {
    ...facts,
    ...modelOf(transformerModel(classify, readTransformer(header.transformer, sections), startEmbedder)),
  };
}
