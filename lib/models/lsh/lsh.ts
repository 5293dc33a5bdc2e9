import type { ModelKind } from "../kind";
import { buildIndex } from "./build";
import { LshIndex } from "./lsh-index";
import { lshChoices, lshDefaults } from "./settings";

/** Nearest neighbours by MinHash, in which a feature weighs more the more it leans towards a label. */
export const lsh: ModelKind = {
  defaults: lshDefaults,
  choices: lshChoices,
  fit: buildIndex,
  open: (stored) => new LshIndex(stored),
};
