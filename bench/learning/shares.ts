import { seededRandom } from "../../lib/arrays/random";
import { ShareEstimator, type Review, type Share } from "../../lib/evaluation/shares";
import { heldOutAnswers } from "../../lib/models/adapted/adapt";
import { headOf } from "./adapting";
import { drawRows, type ScoredSet } from "./sets";

export const REVIEWS = 300;
export const PARTS = ["all", "watch", "unlike watch", "day"] as const;
export type PartKind = (typeof PARTS)[number];
/** A post with the favoured label is this many times as likely to be in an unlike watch. */
const WATCH_TILT = 4;
const DAYS = 7;

/** One label's share in one part. */
export interface Outcome extends Share {
  part: PartKind;
  truth: number;
  /** The model's own reading. */
  counted: number;
}

/** Every post's label by a model, and the reviews by row. */
export interface Reviewed {
  labels: string[];
  reviews: Map<number, Review>;
}

/** With `adapts`, the model is first adapted to the same posts that review it. */
export async function review(set: ScoredSet, seed: number, adapts: boolean): Promise<Reviewed> {
  const rows = drawRows(set.posts.length, REVIEWS, seed);
  const head = adapts ? headOf(set, rows) : undefined;
  const examples = rows.map((row, key) => ({ ...set.posts[row], key }));
  const heldOut = head && (await heldOutAnswers(examples, { labels: set.labels, baseLabels: set.labels }));
  const labels = set.posts.map(({ reading }) => (head?.(reading) ?? reading.verdict).label);
  const reviews = rows.map(
    (row, key) => [row, { label: labels[row], truth: set.posts[row].label, heldOut: heldOut?.get(key) }] as const,
  );
  return { labels, reviews: new Map(reviews) };
}

export function outcomesOf(truths: string[], { labels, reviews }: Reviewed, parts: [PartKind, number[]][]): Outcome[] {
  const estimator = new ShareEstimator(countsOf(labels), [...reviews.values()]);
  const names = Object.keys(countsOf(truths));
  return parts.flatMap(([part, rows]) => {
    const [counts, trueCounts] = [labels, truths].map((all) => countsOf(rows.map((row) => all[row])));
    const shares = estimator.ofPart(
      counts,
      rows.flatMap((row) => reviews.get(row) ?? []),
    );
    const shareIn = (some: Record<string, number>, name: string): number => (some[name] ?? 0) / rows.length;
    return names.map((name) => ({
      part,
      ...shares[name],
      truth: shareIn(trueCounts, name),
      counted: shareIn(counts, name),
    }));
  });
}

/** All posts; a fifth at random; for each label, a fifth that favours it; and seven days over which the shares drift. */
export function partsOf(truths: string[], seed: number): [PartKind, number[]][] {
  const random = seededRandom(~seed);
  const rows = [...truths.keys()];
  const names = [...new Set(truths)].sort();
  const ranked = (favoured: string | undefined, tilt: number): number[] => {
    const keys = truths.map((truth) => -Math.log(1 - random()) / (truth === favoured ? tilt : 1));
    return rows.toSorted((one, other) => keys[one] - keys[other]);
  };
  const fifth = (favoured?: string): number[] => ranked(favoured, WATCH_TILT).slice(0, rows.length / 5);
  const inTime = ranked(names[seed % names.length], 2);
  const day = (at: number): number[] => inTime.slice((at * rows.length) / DAYS, ((at + 1) * rows.length) / DAYS);
  return [
    ["all", rows],
    ["watch", fifth()],
    ...names.map((name): [PartKind, number[]] => ["unlike watch", fifth(name)]),
    ...Array.from({ length: DAYS }, (_, at): [PartKind, number[]] => ["day", day(at)]),
  ];
}

function countsOf(labels: string[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const label of labels) counts[label] = (counts[label] ?? 0) + 1;
  return counts;
}
