import type { Evaluation } from "../../lib/evaluation/evaluation";

/** One figure, or the two ends of a range, as fractions. */
export type Published = [number] | [low: number, high: number];

export const percent = (fraction: number): string => `${(100 * fraction).toFixed(1)}%`;
export const listed = (items: string[]): string => new Intl.ListFormat("en-GB").format(items);
export const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

export function interval({ accuracyInterval: [low, high] }: Pick<Evaluation, "accuracyInterval">): string {
  return `${(100 * low).toFixed(1)}–${percent(high)}`;
}

export function publishedText(published: Published): string {
  return `${published.map((fraction) => Number((100 * fraction).toFixed(2))).join("–")}%`;
}

/** Such as "3.2% less" or "10.0% more". */
export function change(value: number, base: number): string {
  return `${percent(base === 0 ? 0 : Math.abs(value / base - 1))} ${value > base ? "more" : "less"}`;
}

type Accuracy = Pick<Evaluation, "accuracy" | "accuracyInterval">;

/** A figure counts as reproduced when it meets our 95% interval. */
export function reproduces({ accuracyInterval: [low, high] }: Accuracy, published: Published): boolean {
  return low <= (published[1] ?? published[0]) && published[0] <= high;
}

export function againstPublished(name: string, ours: Accuracy, published: Published): string {
  const [low, high] = [published[0], published[1] ?? published[0]];
  const opening = `${name} scores ${percent(ours.accuracy)}`;
  const figure = `the published ${publishedText(published)}`;
  if (reproduces(ours, published)) {
    return `${opening}, which agrees with ${figure} within its interval (${interval(ours)}).`;
  }
  return `${opening}, ${gap(ours.accuracy, ours.accuracy > high ? high : low)} ${figure}, which does not reproduce here.`;
}

export function compared(name: string, first: Accuracy, otherName: string, other: Accuracy): string {
  const overlap =
    first.accuracyInterval[0] <= other.accuracyInterval[1] && other.accuracyInterval[0] <= first.accuracyInterval[1];
  const caveat = overlap ? "; their intervals overlap" : "";
  const relation = gap(first.accuracy, other.accuracy);
  return `${name} scores ${percent(first.accuracy)}, ${relation} ${otherName} (${percent(other.accuracy)})${caveat}.`;
}

function gap(value: number, base: number): string {
  const points = (100 * Math.abs(value - base)).toFixed(1);
  return points === "0.0" ? "level with" : `${points} points ${value > base ? "above" : "below"}`;
}
