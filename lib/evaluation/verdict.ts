/** A model's answer for one post. */
export interface Verdict {
  label: string;
  /** The calibrated chance that the best-scoring class is right. */
  confidence: number;
  /** One per class, in the order of `Model.labels`. They sum to 1. */
  scores: number[];
  /** False when the model knew nothing in the post. The label is then neutral. */
  matched: boolean;
}
