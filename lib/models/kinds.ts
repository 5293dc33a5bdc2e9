import { InputError } from "../errors";
import { bayes } from "./bayes/bayes";
import { boosted } from "./boosted/boosted";
import { compact } from "./compact/compact";
import { encoder } from "./encoder/encoder";
import { forest } from "./forest/forest";
import type { ModelKind, TextKind } from "./kind";
import { knn } from "./knn/knn";
import { lexicon } from "./lexicon/lexicon";
import { linear } from "./linear/linear";
import { lsh } from "./lsh/lsh";
import type { FEATURE_KINDS, ModelKindName } from "./model";
import { transformer } from "./transformer/logits";

const KINDS: Record<(typeof FEATURE_KINDS)[number], ModelKind> = {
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

/** The kinds with a tokenizer of their own. Each needs only a line here. */
export const TEXT_KINDS = { compact } satisfies Record<string, TextKind>;
export type TextKindName = keyof typeof TEXT_KINDS;

export function textKindNamed(name: unknown): TextKind | undefined {
  return Object.entries<TextKind>(TEXT_KINDS).find(([key]) => key === name)?.[1];
}

export function kindNamed(name: ModelKindName): ModelKind {
  const kind = Object.entries(KINDS).find(([key]) => key === name)?.[1];
  if (kind === undefined) throw new InputError(`A model of the kind ${name} is not trained from features.`);
  return kind;
}
