import { InputError } from "../../errors";
import type { ModelKind } from "../kind";
import { softmax } from "../shares";

/** For each of the transformer's outputs, its position in the labels. Several may share one. */
export const CLASSES = "transformer.classes";

/** Someone else's classifier, whose vector is already one logit for each of its classes. */
export const transformer: ModelKind = {
  readsVectors: true,
  defaults: () => ({}),
  fit() {
    throw new InputError("Undertone cannot train a whole transformer. Use --kind encoder.");
  },
  open({ labels, sections }) {
    const classes = sections.indexes(CLASSES, "u16", labels.length);
    const chances = new Float64Array(classes.length);
    return {
      score({ vector }, scores) {
        if (vector?.length !== classes.length) return false;
        chances.set(vector);
        softmax(chances);
        for (const [output, label] of classes.entries()) scores[label] += chances[output];
        return true;
      },
    };
  },
};
