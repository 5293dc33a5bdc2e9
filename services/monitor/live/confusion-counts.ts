import { hashToken } from "../../../lib/text/hash";
import type { Confusion } from "../../../web/browser/messages";
import { MAX_LABELS } from "./label-slots";

const MAX_MODELS = 8;
/** Past this many posts a model's repeats are no longer noticed, and by then they hardly move its accuracy. */
const REMEMBERED_POSTS = 50_000;
/** What the demo gives as the source of the bundled sample's posts. */
const MODEL_WRITTEN = "model-written";

interface Counts {
  model: string;
  matrix: Float64Array;
  /** Hashes of text and true label. A post that is sent again is no new evidence. */
  counted: Set<number>;
  isModelWritten: boolean;
}

/** A confusion matrix for each of the last few models, so that one model's errors never count against the next. */
export class ConfusionCounts {
  private readonly byModel = new Map<string, Counts>();
  private latest?: Counts;

  add(
    model: string,
    truthSlot: number,
    predictedSlot: number,
    { text, source }: { text: string; source: string },
  ): void {
    if (this.latest?.model !== model) this.latest = this.countsOf(model);
    const { matrix, counted } = this.latest;
    const hash = hashToken(text) ^ truthSlot;
    if (counted.has(hash)) return;
    if (counted.size < REMEMBERED_POSTS) counted.add(hash);
    matrix[truthSlot * MAX_LABELS + predictedSlot]++;
    this.latest.isModelWritten &&= source === MODEL_WRITTEN;
  }

  /** The matrix of the model in use or, until that has one, of the last model to classify a labelled post. */
  summary(modelInUse: string | undefined, labelCount: number): Confusion | null {
    if (!this.latest) return null;
    const { model, matrix, isModelWritten } = this.byModel.get(modelInUse ?? "") ?? this.latest;
    const row = (truth: number): number[] => [...matrix.subarray(truth * MAX_LABELS, truth * MAX_LABELS + labelCount)];
    return { model, counts: Array.from({ length: labelCount }, (_, truth) => row(truth)), isModelWritten };
  }

  private countsOf(model: string): Counts {
    const matrix = new Float64Array(MAX_LABELS * MAX_LABELS);
    const counts = this.byModel.get(model) ?? { model, matrix, counted: new Set<number>(), isModelWritten: true };
    this.byModel.set(model, counts);
    if (this.byModel.size > MAX_MODELS) this.byModel.delete([...this.byModel.keys()][0]);
    return counts;
  }
}
