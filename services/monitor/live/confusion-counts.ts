import type { Confusion } from "../../../web/browser/messages";
import { MAX_LABELS } from "./label-slots";

const MAX_MODELS = 8;

/** A confusion matrix for each of the last few models, so that one model's errors never count against the next. */
export class ConfusionCounts {
  private readonly matrices = new Map<string, Float64Array>();
  private latest?: { model: string; matrix: Float64Array };

  add(model: string, truthSlot: number, predictedSlot: number): void {
    if (this.latest?.model !== model) this.latest = { model, matrix: this.matrixOf(model) };
    this.latest.matrix[truthSlot * MAX_LABELS + predictedSlot]++;
  }

  /** The matrix of the model in use or, until that has one, of the last model to classify a labelled post. */
  summary(modelInUse: string | undefined, labelCount: number): Confusion | null {
    if (!this.latest) return null;
    const model = modelInUse !== undefined && this.matrices.has(modelInUse) ? modelInUse : this.latest.model;
    const matrix = this.matrixOf(model);
    const row = (truth: number): number[] => [...matrix.subarray(truth * MAX_LABELS, truth * MAX_LABELS + labelCount)];
    return { model, counts: Array.from({ length: labelCount }, (_, truth) => row(truth)) };
  }

  private matrixOf(model: string): Float64Array {
    const matrix = this.matrices.get(model) ?? new Float64Array(MAX_LABELS * MAX_LABELS);
    this.matrices.set(model, matrix);
    if (this.matrices.size > MAX_MODELS) this.matrices.delete([...this.matrices.keys()][0]);
    return matrix;
  }
}
