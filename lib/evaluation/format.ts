import { formatCount, formatPercent } from "../format/numbers";
import { printableLabel } from "../format/printable";
import { figureTable } from "../format/tables";
import { NEUTRAL } from "../post";
import type { Evaluation } from "./evaluation";

/** A wider matrix would wrap. `--json` has it whole. */
const MAX_MATRIX_LABELS = 15;

/** An evaluation as tables for a terminal, ending in a newline. */
export function formatEvaluation(evaluation: Evaluation): string {
  const sections = [summary(evaluation), classTable(evaluation), confusionMatrix(evaluation), unknownNote(evaluation)];
  return `${sections.filter((section) => section !== "").join("\n\n")}\n`;
}

function summary(evaluation: Evaluation): string {
  const [low, high] = evaluation.accuracyInterval.map(formatPercent);
  const lines = figureTable([
    ["Posts", formatCount(evaluation.count)],
    ["Accuracy", formatPercent(evaluation.accuracy)],
    ["Macro F1", formatPercent(evaluation.macroF1)],
    ["Macro recall", formatPercent(evaluation.macroRecall)],
    ["AUC", formatAuc(evaluation.auc)],
    ["Calibration error", evaluation.calibrationError.toFixed(4)],
    ["No match", formatPercent(evaluation.noMatch)],
  ]).split("\n");
  lines[1] += `  (95% interval ${low} to ${high})`;
  return lines.join("\n");
}

function classTable({ labels, perClass }: Evaluation): string {
  const rows = labels.map((label) => {
    const { precision, recall, f1, auc, support } = perClass[label];
    const shares = [precision, recall, f1].map((share) => (support > 0 ? formatPercent(share) : "-"));
    return [printableLabel(label), ...shares, formatAuc(auc), formatCount(support)];
  });
  return figureTable([["Class", "Precision", "Recall", "F1", "AUC", "Posts"], ...rows]);
}

function confusionMatrix({ labels, perClass, confusion }: Evaluation): string {
  if (labels.length > MAX_MATRIX_LABELS) return `The confusion matrix of ${labels.length} labels is left to --json.`;
  const rows = labels
    .filter((truth) => perClass[truth].support > 0)
    .map((truth) => [printableLabel(truth), ...labels.map((answer) => formatCount(confusion[truth][answer]))]);
  return figureTable([["Truth \\ answer", ...labels.map(printableLabel)], ...rows]);
}

function unknownNote({ unknownLabels, count, onKnownLabels }: Evaluation): string {
  if (unknownLabels.length === 0) return "";
  const names = unknownLabels.slice(0, 5).map((label) => `"${printableLabel(label)}"`);
  if (unknownLabels.length > names.length) names.push("…");
  const lacking = formatCount(count - onKnownLabels.count);
  const lines = [`The model has no class for ${names.join(", ")}, the true label of ${lacking} of these posts.`];
  if (onKnownLabels.count > 0) {
    lines.push(
      `On the other ${formatCount(onKnownLabels.count)}, accuracy is ${formatPercent(onKnownLabels.accuracy)}.`,
    );
  }
  if (unknownLabels.includes(NEUTRAL))
    lines.push("With --neutral-below P it answers neutral where its confidence is below P.");
  return lines.join("\n");
}

function formatAuc(auc: number | null): string {
  return auc === null ? "-" : auc.toFixed(4);
}
