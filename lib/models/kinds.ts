import { InputError } from "../errors";
import type { ModelKind } from "./kind";
import { lsh } from "./lsh/lsh";
import type { ModelKindName } from "./model";

const KINDS: Partial<Record<ModelKindName, ModelKind>> = {
  lsh,
};

export function kindNamed(name: ModelKindName): ModelKind {
  const kind = KINDS[name];
  if (kind === undefined) throw new InputError(`This version has no "${name}" models.`);
  return kind;
}
