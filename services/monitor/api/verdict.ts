import { Type, type TNumber } from "@sinclair/typebox";

export function fraction(description?: string): TNumber {
  return Type.Number({ minimum: 0, maximum: 1, ...(description && { description }) });
}

/** The fields that an answer of `/api/classify` and an event of `/api/predictions` share. */
export const VERDICT_FIELDS = {
  label: Type.String({ description: "negative, neutral or positive, or one of the model's own labels." }),
  confidence: fraction("The calibrated chance that the best-scoring class is right."),
  scores: Type.Record(Type.String(), fraction(), { description: "One per class. They sum to 1." }),
  model: Type.String({ description: "The model's id." }),
};
