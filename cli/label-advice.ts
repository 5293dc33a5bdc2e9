import { printable } from "../lib/format/printable";
import { NEGATIVE, NEUTRAL, POSITIVE } from "../lib/post";
import { isWholeNumber, leaningOf, type LabelMeanings } from "../lib/sources/fields/labels";
import type { Evaluation } from "../lib/evaluation/evaluation";

/** Below this AUC, on enough posts, a model is not merely poor: it sees the classes the other way round. */
const INVERTED_AUC = 0.35;
const MIN_POSTS = 10;

/**
 * The `--labels` that would make a file's labels match a model's, with the reason, if they seem not to.
 * `meanings` is how the file's own values were read, where they were not taken as names.
 */
export function adviseOnLabels(evaluation: Evaluation, meanings?: LabelMeanings): string | undefined {
  const read = typeof meanings === "object" ? meanings : new Map<string, string>();
  const modelLabels = evaluation.labels.filter((label) => !evaluation.unknownLabels.includes(label));
  const swapped = invertedPair(evaluation, modelLabels);
  const changes = swapped ? new Map([swapped, [swapped[1], swapped[0]]]) : matchUnknown(evaluation, modelLabels);
  if (changes.size === 0) return undefined;
  const pairs = new Map([...read].map(([value, name]) => [value, changes.get(name) ?? name]));
  for (const [name, changed] of changes) if (![...read.values()].includes(name)) pairs.set(name, changed);
  const flag = `--labels ${shellWord([...pairs].map((pair) => pair.join("=")).join(","))}`;
  return swapped
    ? `The labels look inverted: the AUC is far below a half. If they are, give ${flag}`
    : `Some labels are not the model's. If they mean what they seem to, give ${flag}`;
}

function invertedPair({ perClass, count }: Evaluation, modelLabels: string[]): [string, string] | undefined {
  const inverted = modelLabels.filter((label) => (perClass[label].auc ?? 1) < INVERTED_AUC);
  return count >= MIN_POSTS && inverted.length >= 2 ? oppositeEnds(inverted) : undefined;
}

function oppositeEnds(labels: string[]): [string, string] {
  return labels.includes(NEGATIVE) && labels.includes(POSITIVE) ? [NEGATIVE, POSITIVE] : [labels[0], labels[1]];
}

/** Matches a label by its spelling, its words, or its place on a scale of stars; else by the model's usual answer. */
function matchUnknown({ unknownLabels, confusion }: Evaluation, modelLabels: string[]): Map<string, string> {
  const numbers = unknownLabels.filter(isWholeNumber).map(Number);
  const middle = (Math.min(...numbers) + Math.max(...numbers)) / 2;
  const hasSentiments = modelLabels.includes(NEGATIVE) && modelLabels.includes(POSITIVE);
  function match(label: string): string {
    const alike = modelLabels.find((name) => name.toLowerCase() === label.toLowerCase());
    const byPlace = isWholeNumber(label) ? [NEGATIVE, NEUTRAL, POSITIVE][Math.sign(+label - middle) + 1] : undefined;
    const [usual] = modelLabels.toSorted((one, other) => confusion[label][other] - confusion[label][one]);
    return alike ?? (hasSentiments ? (leaningOf(label) ?? byPlace) : undefined) ?? usual;
  }
  // More labels than this are topics, and a comma or colon cannot be written in the flag.
  const matchable = unknownLabels.length > 12 ? [] : unknownLabels.filter((label) => !/[,:=]/.test(label));
  return new Map(matchable.map((label) => [label, match(label)] as const).filter(([label, name]) => label !== name));
}

function shellWord(word: string): string {
  return /^[\w=,.-]+$/.test(word) ? word : `'${printable(word).replaceAll("'", "'\\''")}'`;
}
