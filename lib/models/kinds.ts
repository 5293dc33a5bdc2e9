import { InputError } from "../errors";
import { bayes } from "./bayes/bayes";
import { boosted } from "./boosted/boosted";
import { forest } from "./forest/forest";
import type { ModelKind } from "./kind";
import { knn } from "./knn/knn";
import { lexicon } from "./lexicon/lexicon";
import { lsh } from "./lsh/lsh";
import type { ModelKindName } from "./model";

const KINDS: Partial<Record<ModelKindName, ModelKind>> = {
  lsh,
  knn,
  bayes,
  forest,
  boosted,
  lexicon,
};

export function kindNamed(name: ModelKindName): ModelKind {
  const kind = KINDS[name];
  if (kind === undefined) throw new InputError(`This version has no "${name}" models.`);
  return kind;
}
