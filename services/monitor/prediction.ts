/** What the monitor needs of a prediction. Times are in milliseconds since 1970. */
export interface Prediction {
  id: string;
  text: string;
  createdAt: number | null;
  source: string;
  label: string;
  confidence: number;
  scores: Record<string, number>;
  model: string;
  trueLabel: string | null;
  classifiedAt: number;
}
