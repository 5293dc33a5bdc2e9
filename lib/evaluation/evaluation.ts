/** How well one class was recognised. Every figure but the counts is a fraction. */
export interface ClassFigures {
  precision: number;
  recall: number;
  f1: number;
  /** How many posts truly have this label. */
  support: number;
  /** How many posts were given it. */
  predicted: number;
  /** This class against the rest. Null where the model has no score for it, or either side is empty. */
  auc: number | null;
}

/** What `evaluate --json` prints. Label names are data: read `perClass` and `confusion` by the names in `labels`. */
export interface Evaluation {
  count: number;
  accuracy: number;
  /** Wilson's 95% interval. */
  accuracyInterval: [low: number, high: number];
  /** The macro figures are means over the labels that some post truly has. */
  macroPrecision: number;
  macroRecall: number;
  macroF1: number;
  /** The mean of the classes' AUCs, or null where none has one. */
  auc: number | null;
  /** The share of posts in which the model knew nothing. */
  noMatch: number;
  /** The expected gap between confidence and accuracy, on posts with a match and a label that the model has. */
  calibrationError: number;
  /** The model's labels, and any other that was true or given. */
  labels: string[];
  perClass: Record<string, ClassFigures>;
  /** Counts, as `confusion[truth][answer]`. */
  confusion: Record<string, Record<string, number>>;
  /** True labels that the model was not trained on. Their posts count in every figure but the next. */
  unknownLabels: string[];
  /** The posts whose true label the model has, and the accuracy on those alone. */
  onKnownLabels: { count: number; accuracy: number };
}
