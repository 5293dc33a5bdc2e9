import { bayes } from "./bayes/bayes";
import { boosted } from "./boosted/boosted";
import { encoder } from "./encoder/encoder";
import { forest } from "./forest/forest";
import type { ModelKind } from "./kind";
import { knn } from "./knn/knn";
import { lexicon } from "./lexicon/lexicon";
import { linear } from "./linear/linear";
import { lsh } from "./lsh/lsh";
import type { ModelKindName } from "./model";
import { transformer } from "./transformer/logits";

const KINDS: Record<ModelKindName, ModelKind> = {
  lsh,
  knn,
  linear,
  bayes,
  forest,
  boosted,
  lexicon,
  encoder,
  transformer,
};

export function kindNamed(name: ModelKindName): ModelKind {
  return KINDS[name];
}
