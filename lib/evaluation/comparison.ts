import { counted, formatCount, formatPercent } from "../format/numbers";
import { printableLabel } from "../format/printable";
import { figureTable } from "../format/tables";
import type { Evaluation } from "./evaluation";

const SIGNIFICANCE = 0.05;

/** How a rival did on the same posts. `evaluate --against --json` prints it as `against`. */
export interface Comparison {
  /** The rival's. */
  accuracy: number;
  macroF1: number;
  macroRecall: number;
  shareError: number;
  /** Posts that only the model got right. */
  wins: number;
  /** Posts that only the rival got right. */
  losses: number;
  pValue: number;
  better: "model" | "against" | "neither";
}

export function compare(rival: Evaluation, wins: number, losses: number): Comparison {
  const { accuracy, macroF1, macroRecall } = rival;
  const pValue = signTest(wins, losses);
  const leader = wins > losses ? "model" : "against";
  const better = pValue < SIGNIFICANCE ? leader : "neither";
  return { accuracy, macroF1, macroRecall, shareError: shareErrorOf(rival), wins, losses, pValue, better };
}

/** McNemar's exact test: the chance that tosses of a fair coin split at least this unevenly. */
export function signTest(wins: number, losses: number): number {
  const tosses = wins + losses;
  // In logarithms, because 2 ** -tosses is 0 beyond about a thousand.
  let logChance = -tosses * Math.LN2;
  let tail = 0;
  for (let heads = 0; heads <= Math.min(wins, losses); heads++) {
    tail += Math.exp(logChance);
    logChance += Math.log((tosses - heads) / (heads + 1));
  }
  return Math.min(2 * tail, 1);
}

/** The largest gap between a label's share of the answers and its true share. */
export function shareErrorOf({ perClass, count }: Evaluation): number {
  return Math.max(...Object.values(perClass).map(({ predicted, support }) => Math.abs(predicted - support) / count));
}

/** For a terminal, ending in a newline. Each pair has the model first, and then its rival. */
export function formatComparison(
  names: string[],
  both: Evaluation[],
  { wins, losses, pValue, better }: Comparison,
): string {
  const [name, rivalName] = names;
  const row = (title: string, figureOf: (one: Evaluation) => number): string[] => [
    title,
    ...both.map((one) => formatPercent(figureOf(one))),
  ];
  const figures = figureTable([
    [`On ${counted(both[0].count, "post")}`, ...names],
    row("Accuracy", ({ accuracy }) => accuracy),
    row("Macro F1", ({ macroF1 }) => macroF1),
    row("Macro recall", ({ macroRecall }) => macroRecall),
    ["Right where the other is wrong", formatCount(wins), formatCount(losses)],
    row("Largest error in a share", shareErrorOf),
  ]);
  const shareOf = ({ labels, perClass, count }: Evaluation, label: string, field: "support" | "predicted"): string =>
    formatPercent(labels.includes(label) ? perClass[label][field] / count : 0);
  const shares = [...new Set(both.flatMap(({ labels }) => labels))]
    .sort()
    .map((label) => [
      printableLabel(label),
      shareOf(both[0], label, "support"),
      ...both.map((one) => shareOf(one, label, "predicted")),
    ]);
  const test = `McNemar's test, p ${pValue < 0.001 ? "< 0.001" : `= ${pValue.toFixed(3)}`}`;
  const verdict =
    better === "neither"
      ? `These posts do not show that either model is more accurate (${test}).`
      : `${better === "model" ? name : rivalName} is more accurate (${test}).`;
  return `${figures}\n\n${figureTable([["Share", "True", ...names], ...shares])}\n\n${verdict}\n`;
}
