import type { Prediction } from "../../lib/pipeline/predictions";
import { hashToken } from "../../lib/text/hash";

const EXAMPLES = 6;

/** Scores predictions as they arrive. Nothing in it depends on their order. */
export class Scorecard {
  count = 0;
  /** When the latest arrived. */
  lastAt = 0;
  /** Not picked for being right: those whose ids hash lowest. */
  examples: Prediction[] = [];
  private labelled = 0;
  private right = 0;

  add(predictions: Prediction[]): void {
    this.count += predictions.length;
    this.lastAt = performance.now();
    this.labelled += predictions.filter(({ trueLabel }) => trueLabel !== null).length;
    this.right += predictions.filter(({ label, trueLabel }) => label === trueLabel).length;
    this.examples = [...this.examples, ...predictions]
      .map((prediction) => ({ prediction, rank: hashToken(prediction.id) }))
      .sort((a, b) => a.rank - b.rank)
      .slice(0, EXAMPLES)
      .map(({ prediction }) => prediction);
  }

  /** Null when no post had a label. */
  accuracy(): number | null {
    return this.labelled > 0 ? this.right / this.labelled : null;
  }
}
