import { InputError } from "../errors";
import { CalibrationBins } from "./calibration-bins";
import type { ClassFigures, Evaluation } from "./evaluation";
import { ScoreHistogram } from "./score-histogram";
import type { Verdict } from "./verdict";
import { wilsonInterval } from "./wilson";

/** Beyond this the labels are surely ids or texts, and their matrix would grow without bound. */
const MAX_UNKNOWN_LABELS = 200;

/** Counts a model's answers against the truth, one post at a time and in bounded memory. */
export class Tally {
  /** Counts by true label, then by answer. */
  private readonly confusion = new Map<string, Map<string, number>>();
  private readonly histograms: ScoreHistogram[];
  private readonly calibration = new CalibrationBins();
  private unmatched = 0;

  /** `labels` are the model's, in the order of its scores. */
  constructor(private readonly labels: readonly string[]) {
    this.histograms = labels.map(() => new ScoreHistogram());
  }

  add(truth: string, { label, scores, confidence, matched }: Verdict): void {
    const answers = this.confusion.get(truth) ?? this.addTruth(truth);
    answers.set(label, (answers.get(label) ?? 0) + 1);
    if (!matched) this.unmatched++;
    const trueClass = this.labels.indexOf(truth);
    if (trueClass < 0) return;
    let bestClass = 0;
    for (let index = 0; index < this.labels.length; index++) {
      this.histograms[index].add(scores[index], index === trueClass);
      if (scores[index] > scores[bestClass]) bestClass = index;
    }
    // The confidence speaks of the best class, also where the answer was turned to neutral. A tie is the answer's.
    const answeredClass = this.labels.indexOf(label);
    if (answeredClass >= 0 && scores[answeredClass] === scores[bestClass]) bestClass = answeredClass;
    if (matched) this.calibration.add(confidence, bestClass === trueClass);
  }

  report(): Evaluation {
    const answered = [...this.confusion.values()].flatMap((answers) => [...answers.keys()]);
    const labels = [...new Set([...this.labels, ...this.confusion.keys(), ...answered])].sort();
    const perClass = byLabel(labels, (label) => this.figuresOf(label, labels));
    const present = Object.values(perClass).filter(({ support }) => support > 0);
    const aucs = present.flatMap(({ auc }) => auc ?? []);
    const count = sum(labels, (label) => perClass[label].support);
    const right = sum(labels, (label) => this.countOf(label, label));
    const knownCount = sum(this.labels, (label) => perClass[label].support);
    const knownRight = sum(this.labels, (label) => this.countOf(label, label));
    return {
      count,
      accuracy: share(right, count),
      accuracyInterval: wilsonInterval(right, count),
      macroPrecision: mean(present.map(({ precision }) => precision)),
      macroRecall: mean(present.map(({ recall }) => recall)),
      macroF1: mean(present.map(({ f1 }) => f1)),
      auc: aucs.length > 0 ? mean(aucs) : null,
      noMatch: share(this.unmatched, count),
      calibrationError: this.calibration.error(),
      labels,
      perClass,
      confusion: byLabel(labels, (truth) => byLabel(labels, (answer) => this.countOf(truth, answer))),
      unknownLabels: labels.filter((label) => this.confusion.has(label) && !this.labels.includes(label)),
      onKnownLabels: { count: knownCount, accuracy: share(knownRight, knownCount) },
    };
  }

  private addTruth(truth: string): Map<string, number> {
    if (this.confusion.size >= this.labels.length + MAX_UNKNOWN_LABELS) {
      throw new InputError(
        `The posts have over ${MAX_UNKNOWN_LABELS} labels that the model lacks. Check which column is read as the label.`,
      );
    }
    const answers = new Map<string, number>();
    this.confusion.set(truth, answers);
    return answers;
  }

  private countOf(truth: string, answer: string): number {
    return this.confusion.get(truth)?.get(answer) ?? 0;
  }

  private figuresOf(label: string, labels: string[]): ClassFigures {
    const right = this.countOf(label, label);
    const support = sum(labels, (answer) => this.countOf(label, answer));
    const predicted = sum(labels, (truth) => this.countOf(truth, label));
    return {
      precision: share(right, predicted),
      recall: share(right, support),
      f1: share(2 * right, support + predicted),
      support,
      predicted,
      auc: this.histograms[this.labels.indexOf(label)]?.auc() ?? null,
    };
  }
}

/** `Object.fromEntries` makes own properties, so a label may be called `__proto__`. */
function byLabel<Value>(labels: string[], valueOf: (label: string) => Value): Record<string, Value> {
  return Object.fromEntries(labels.map((label) => [label, valueOf(label)]));
}

function sum(labels: readonly string[], countOf: (label: string) => number): number {
  return labels.reduce((total, label) => total + countOf(label), 0);
}

function mean(values: number[]): number {
  const total = values.reduce((left, right) => left + right, 0);
  return share(total, values.length);
}

function share(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}
